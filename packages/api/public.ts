// The npm package's only entry. Whatever is exported here is promised to its users, so each name is listed.
export { type ErrorCode, SrteError } from "#network";
export type { CallOptions, SrteClient } from "./client.js";
export { connect } from "./connect.js";
export type { DeepPartial } from "./definition.js";
export type {
  Demand,
  DemandSet,
  Link,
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
  DeleteDemandSetRequest,
  DeleteDemandSetResponse,
  DeleteNetworkRequest,
  DeleteNetworkResponse,
  DemandSetSummary,
  GetDemandSetRequest,
  GetDemandSetResponse,
  GetNetworkRequest,
  GetNetworkResponse,
  ListDemandSetsRequest,
  ListDemandSetsResponse,
  ListNetworksRequest,
  ListNetworksResponse,
  NetworkSummary,
  PutDemandSetRequest,
  PutDemandSetResponse,
  PutNetworkRequest,
  PutNetworkResponse,
} from "./generated/srte/v1/topology.js";
