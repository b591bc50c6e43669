export { type Address, parseAddress } from "./address.js";
export {
  type CallOptions,
  createClient,
  createServiceClient,
  MAX_TIMEOUT_MS,
  type ServiceClient,
  type SrteClient,
} from "./client.js";
export { decodeRequest, encodeRequest, encodeResponse } from "./codec.js";
export { connect, openGrpcTransport } from "./connect.js";
export type { ConnectOptions } from "./connect-options.js";
export {
  type DeepPartial,
  type MessageOf,
  type MessageType,
  type MethodDefinition,
  methodPath,
  type ServiceDefinition,
} from "./definition.js";
export { FILE_DESCRIPTORS } from "./generated/descriptors.js";
export * from "./generated/srte/bus/v1/bus.js";
export * from "./generated/srte/bus/v1/hold.js";
export * from "./generated/srte/bus/v1/policy_row.js";
export * from "./generated/srte/bus/v1/revision.js";
export * from "./generated/srte/bus/v1/rollback.js";
export * from "./generated/srte/bus/v1/table.js";
export * from "./generated/srte/v1/admission.js";
export * from "./generated/srte/v1/area.js";
export * from "./generated/srte/v1/evaluation.js";
export * from "./generated/srte/v1/network.js";
export * from "./generated/srte/v1/optimizer.js";
export * from "./generated/srte/v1/path.js";
export * from "./generated/srte/v1/plan.js";
export * from "./generated/srte/v1/planning.js";
export * from "./generated/srte/v1/policy.js";
export * from "./generated/srte/v1/suite.js";
export * from "./generated/srte/v1/topology.js";
export { pageOf } from "./paging.js";
export { putPlanDespiteReservations } from "./put-plan.js";
export { resuming } from "./resuming.js";
export {
  busNameOf,
  isJob,
  isWatch,
  leadingName,
  routingKey,
  SERVICE_PARTS,
  SERVICES,
  type ServiceName,
  serviceOf,
} from "./services.js";
export { encodeStatusDetails, STATUS_DETAILS_TRAILER } from "./status-details.js";
export {
  abortError,
  asBuffer,
  type Call,
  callCancelled,
  clientClosed,
  deadlineExceeded,
  MAX_MESSAGE_BYTES,
  type Transport,
  UnreachableError,
} from "./transport.js";
