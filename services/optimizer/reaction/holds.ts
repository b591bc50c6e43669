import { createServiceClient, HoldServiceDefinition, type Situation, type Transport } from "#api";
import type { NameIndex, NumberedRoutes } from "#network";

const DEFAULT_HOLD_TIME_MS = 60_000;

export interface Holds {
  /** The demands whose installed routes may not be withdrawn yet. */
  readonly held: ReadonlySet<number>;
  /** When the next hold ends, by `Date.now()`; Infinity if there is none. */
  readonly nextEndMs: number;
}

/** It is 0 if nothing needs holding, as when the reaction withdraws no routes. */
export function holdTimeMsOf({ reaction }: Situation): number {
  return reaction?.noWithdraw ? 0 : (reaction?.holdTimeMs ?? DEFAULT_HOLD_TIME_MS);
}

export async function fetchHolds(
  situation: Situation,
  installed: NumberedRoutes | undefined,
  demandNames: NameIndex,
  bus: Transport,
): Promise<Holds> {
  const holdTimeMs = holdTimeMsOf(situation);
  if (holdTimeMs === 0 || !installed?.byDemand.size) return { held: new Set(), nextEndMs: Infinity };
  const request = { network: situation.network?.name, holdTimeMs };
  const {
    demands,
    all,
    nextEndInMs = Infinity,
  } = await createServiceClient(HoldServiceDefinition, bus).getHolds(request);
  return {
    held: new Set(all ? installed.byDemand.keys() : demands.flatMap((name) => demandNames.find(name) ?? [])),
    nextEndMs: Date.now() + nextEndInMs,
  };
}
