// The npm package's only entry. Whatever is exported here is promised to its users, so each name is listed.
export { type ErrorCode, SrteError } from "#network";
export type { CallOptions, SrteClient } from "./client.js";
export { connect } from "./connect.js";
export type { DeepPartial } from "./definition.js";
export type {
  Binding,
  Demand,
  DemandSet,
  LabelBlock,
  Link,
  LinkConstraints,
  Node,
  RevisionRef,
  Segment,
  Timing,
  Topology,
} from "./generated/srte/v1/network.js";
export type {
  LinkUtilization,
  OptimizeRequest,
  OptimizeResponse,
  Route,
  StreamOptimizeRequest,
  StreamOptimizeResponse,
} from "./generated/srte/v1/optimizer.js";
export { Algorithm, StopReason } from "./generated/srte/v1/optimizer.js";
export type {
  FindDisjointPathsRequest,
  FindDisjointPathsResponse,
  FindPathRequest,
  FindPathResponse,
  FindPathsRequest,
  FindPathsResponse,
  NoPath,
  Path,
  PathGoal,
  PathOptions,
  PathQuery,
  StreamPathsRequest,
  StreamPathsResponse,
  WatchPathRequest,
  WatchPathResponse,
} from "./generated/srte/v1/path.js";
export { Disjointness, NoPathReason, PathMetric } from "./generated/srte/v1/path.js";
export type {
  DeleteDemandSetRequest,
  DeleteDemandSetResponse,
  DeleteNetworkRequest,
  DeleteNetworkResponse,
  DemandSetSummary,
  GetDemandSetRequest,
  GetDemandSetResponse,
  GetNetworkRequest,
  GetNetworkResponse,
  GetSrGraphRequest,
  GetSrGraphResponse,
  ListDemandSetsRequest,
  ListDemandSetsResponse,
  ListNetworksRequest,
  ListNetworksResponse,
  NetworkSummary,
  PutDemandSetRequest,
  PutDemandSetResponse,
  PutNetworkRequest,
  PutNetworkResponse,
  SrEdge,
  WatchNetworkRequest,
  WatchNetworkResponse,
} from "./generated/srte/v1/topology.js";
