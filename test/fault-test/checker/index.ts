import type { History } from "../history.js";
import { checkCapacity } from "./capacity.js";
import { checkLinearizable } from "./linearizability.js";
import { callsOn } from "./operations.js";
import { checkOutcomes } from "./outcomes.js";
import { checkProgress } from "./progress.js";
import { checkRevisionsUnique } from "./revisions.js";
import type { Violation } from "./violation.js";

export function checkHistory(history: History): Violation[] {
  const networks = new Set(history.calls.map(({ network }) => network));
  const ofNetworks = [...networks].flatMap((network) => {
    const calls = callsOn(network, history.calls);
    const reused = checkRevisionsUnique(calls);
    // A revision that was used twice does not tell the capacities.
    return [...checkLinearizable(calls), ...(reused.length > 0 ? reused : checkCapacity(calls))];
  });
  return [...checkOutcomes(history), ...ofNetworks, ...checkProgress(history)];
}
