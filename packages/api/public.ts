// The npm package's only entry. Whatever is exported here is promised to its users, so each name is listed.
export { type ErrorCode, SrteError } from "#network";
export type { CallOptions, SrteClient } from "./client.js";
export { connect } from "./connect.js";
export type { ConnectOptions } from "./connect-options.js";
export type { DeepPartial } from "./definition.js";
export type {
  AdmissionPolicy,
  NodePair,
  Reservation,
  ReserveRequest,
  ReserveResponse,
} from "./generated/srte/v1/admission.js";
export { AdmissionAlgorithm } from "./generated/srte/v1/admission.js";
export type { AreaStatus, AreaSummary } from "./generated/srte/v1/area.js";
export { AreaState } from "./generated/srte/v1/area.js";
export type {
  EvaluateRequest,
  EvaluateResponse,
  SweepFailuresRequest,
  SweepFailuresResponse,
} from "./generated/srte/v1/evaluation.js";
export { FailureKind } from "./generated/srte/v1/evaluation.js";
export type {
  Binding,
  ChangeEffect,
  Demand,
  DemandSet,
  LabelBlock,
  Link,
  LinkConstraints,
  LinkLoad,
  LoadVersion,
  Node,
  PinnedDemand,
  RevisionRef,
  Route,
  Segment,
  Timing,
  Topology,
} from "./generated/srte/v1/network.js";
export type {
  ChangeOrder,
  LinkUtilization,
  OptimizeRequest,
  OptimizeResponse,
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
export type { Plan, PlanExplanation, PlanSummary, Reaction } from "./generated/srte/v1/plan.js";
export { PlanState } from "./generated/srte/v1/plan.js";
export type {
  FindStrataRequest,
  FindStrataResponse,
  FindThroughputRequest,
  FindThroughputResponse,
  ReplayAdmissionRequest,
  ReplayAdmissionResponse,
  SimulateAdmissionRequest,
  SimulateAdmissionResponse,
} from "./generated/srte/v1/planning.js";
export { SegmentRouting, StrataObjective, ThroughputAlgorithm } from "./generated/srte/v1/planning.js";
export type { Policy, PolicyStatus } from "./generated/srte/v1/policy.js";
export { PolicyState } from "./generated/srte/v1/policy.js";
export type { Replica } from "./generated/srte/v1/suite.js";
export type {
  DeleteDemandSetRequest,
  DeleteDemandSetResponse,
  DeleteNetworkRequest,
  DeleteNetworkResponse,
  DemandChange,
  DemandSetSummary,
  GetDemandSetRequest,
  GetDemandSetResponse,
  GetNetworkRequest,
  GetNetworkResponse,
  GetSrGraphRequest,
  GetSrGraphResponse,
  LinkChange,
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
  UpdateDemandSetRequest,
  UpdateDemandSetResponse,
  UpdateNetworkRequest,
  UpdateNetworkResponse,
  WatchDemandSetRequest,
  WatchDemandSetResponse,
  WatchNetworkRequest,
  WatchNetworkResponse,
} from "./generated/srte/v1/topology.js";
