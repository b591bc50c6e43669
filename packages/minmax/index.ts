export {
  type Algorithm,
  DEFAULT_SETTINGS,
  type Host,
  MAX_NODES,
  type Problem,
  type Settings,
  type Solution,
  type StopReason,
} from "./problem.js";
export { solve } from "./solve.js";
