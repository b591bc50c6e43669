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
} from "./problem.js";
export { runHelper, solve } from "./solve.js";
