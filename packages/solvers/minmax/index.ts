export {
  type Algorithm,
  type Assignment,
  DEFAULT_SETTINGS,
  type Host,
  MAX_NODES,
  type Problem,
  type Settings,
  type Solution,
  type StopReason,
} from "./problem.js";
export { assist, solve } from "./solve.js";
