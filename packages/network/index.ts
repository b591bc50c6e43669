export { type ErrorCode, FieldError, SrteError } from "./errors.js";
export {
  adjacencySegment,
  type Graph,
  isAdjacency,
  linkOf,
  type Segment,
  type SegmentList,
  sameSegments,
  segmentEnd,
  type Traffic,
  withFailedLinks,
} from "./graph.js";
