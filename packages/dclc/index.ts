export {
  type Bounds,
  bestPath,
  type Coverage,
  type FoundPath,
  type Fronts,
  frontPaths,
  frontsAnswer,
  frontsBytes,
  type Objective,
} from "./fronts.js";
export { type FrontQuery, FrontSolver, MAX_DEPTH } from "./solver.js";
