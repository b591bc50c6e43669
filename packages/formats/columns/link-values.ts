import type { LinkEntry } from "../assembly.js";
import type { LINK_FIELDS } from "./fields.js";
import type { ValueReader, Values } from "./values.js";

/** Makes a link from a row's values. A "one way" column overrides the entry's `ways`. */
export function linkEntry(
  { roundTripUs, isUp, isOneWay, down, ...values }: Values<typeof LINK_FIELDS>,
  entry: Pick<LinkEntry, "from" | "to" | "ways" | "place">,
  reader: ValueReader,
): LinkEntry {
  const isHalved = values.delayUs === undefined && roundTripUs !== undefined;
  if (isHalved) reader.notices.add("delays are half the round-trip times");
  return {
    ...values,
    ...entry,
    ...(isHalved && { delayUs: Math.round(roundTripUs / 2) }),
    ...((down || isUp === false) && { down: true }),
    ...(isOneWay && { ways: "one" }),
  };
}
