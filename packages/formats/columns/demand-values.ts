import type { DemandEntry, Place } from "../assembly.js";
import type { DEMAND_FIELDS } from "./fields.js";
import type { Values } from "./values.js";

type Row = Values<typeof DEMAND_FIELDS> & Pick<DemandEntry, "from" | "to" | "bandwidthMbps">;

/** A table has a column for each rule, and a demand holds them nested. */
export function demandEntry(row: Row, place: Place): DemandEntry {
  const { name, from, to, bandwidthMbps, maxDelayUs, color, waypoints, maxStretch, ...constraints } = row;
  const entry: { -readonly [Key in keyof DemandEntry]: DemandEntry[Key] } = { name, from, to, bandwidthMbps, place };
  if (maxDelayUs !== undefined) entry.maxDelayUs = maxDelayUs;
  if (color !== undefined) entry.color = color;
  const hasConstraints = Object.keys(constraints).length > 0;
  if (hasConstraints || waypoints || maxStretch !== undefined) {
    entry.rules = { constraints: hasConstraints ? constraints : undefined, waypoints, maxStretch };
  }
  return entry;
}
