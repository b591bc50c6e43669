// Minimizes the maximum link utilization, with one segment list for each demand. "The paper" in these comments is Gay,
// Hartert and Vissicchio, "Expect the unexpected" (INFOCOM 2017), whose section II-B states the problem.
//
//   link-guided/    the paper's local search
//   greedy.ts       the paper's baseline
//   price-guided/   the default search, which is not in the paper: dual prices on the links choose its moves
//   overloads/      what is done, and proven, about links that stay above the target
//   detours/        lowers the delay of a plan's changes
//   withdrawal.ts   takes out installed routes that are no longer needed
//   bound/          lower bounds, which tell a search when to stop
//
// A "peak" is a maximum utilization. A "change" is a demand whose list differs from the one that it started with.

export { bothRules, groupByColor } from "./color-groups.js";
export {
  type Algorithm,
  DEFAULT_SETTINGS,
  type HelperJob,
  type Host,
  MAX_NODES,
  type Problem,
  type Settings,
  type Solution,
  type StopReason,
  type Transition,
} from "./problem.js";
export { type ListFault, type RestoredRoutes, restoreRoutes } from "./restore.js";
export { runHelper, solve } from "./solve.js";
export { replaceRoutes } from "./transition.js";
