import { BinaryReader } from "@bufbuild/protobuf/wire";
import { decodeRequest } from "./codec.js";
import { methodPath, type ServiceDefinition } from "./definition.js";
import { AdmissionServiceDefinition } from "./generated/srte/v1/admission.js";
import { AreaServiceDefinition } from "./generated/srte/v1/area.js";
import { OptimizerServiceDefinition } from "./generated/srte/v1/optimizer.js";
import { PathServiceDefinition } from "./generated/srte/v1/path.js";
import { PlanServiceDefinition } from "./generated/srte/v1/plan.js";
import { ListRoutersRequest, PolicyServiceDefinition } from "./generated/srte/v1/policy.js";
import { SuiteServiceDefinition } from "./generated/srte/v1/suite.js";
import { TopologyServiceDefinition } from "./generated/srte/v1/topology.js";

/** Every service of the API, by the name that it has on a client. */
export const SERVICES = {
  topology: TopologyServiceDefinition,
  plans: PlanServiceDefinition,
  path: PathServiceDefinition,
  area: AreaServiceDefinition,
  optimizer: OptimizerServiceDefinition,
  admission: AdmissionServiceDefinition,
  policies: PolicyServiceDefinition,
  suite: SuiteServiceDefinition,
} as const;

export type ServiceName = keyof typeof SERVICES;

const { optimize, streamOptimize, ...analysisMethods } = SERVICES.optimizer.methods;
const { rollBackPlan, ...storedPlanMethods } = SERVICES.plans.methods;

/** Two services of the API are each answered by two of the suite's. Clients see no difference. */
export const SERVICE_PARTS = {
  search: { ...SERVICES.optimizer, methods: { optimize, streamOptimize } },
  analysis: { ...SERVICES.optimizer, busName: "analysis", methods: analysisMethods },
  storedPlans: { ...SERVICES.plans, methods: storedPlanMethods },
  rollback: { ...SERVICES.plans, busName: "optimizer.rollback", methods: { rollBackPlan } },
} as const;

/** The name under which replicas offer a service on the bus. */
export function busNameOf({ fullName, busName }: ServiceDefinition): string {
  return busName ?? fullName;
}

const BUS_NAME_BY_PATH = new Map<string, string>(
  Object.values(SERVICE_PARTS).flatMap((part: ServiceDefinition) =>
    Object.values(part.methods).map((method) => [methodPath(part, method), busNameOf(part)] as const),
  ),
);

/** The bus name of the service that answers a method. */
export function serviceOf(path: string): string {
  return BUS_NAME_BY_PATH.get(path) ?? path.slice(1, path.lastIndexOf("/"));
}

/** A watch never ends by itself, so a server that stops does not wait for it. */
export function isWatch(path: string): boolean {
  return path.includes("/Watch");
}

/** A job is a long call that keeps a thread busy. It changes nothing, so another replica can start it again. */
export function isJob(path: string): boolean {
  return path.startsWith(`/${SERVICES.optimizer.fullName}/`);
}

/** Writes whose request starts with the network's name. */
const NETWORK_WRITES = /\/(UpdateNetwork|UpdateDemandSet|Reserve|Release|ApprovePlan|RejectPlan)$/;

/** Calls with the same key go to the same replica while it lives. */
export function routingKey(path: string, request: Uint8Array): string | undefined {
  // On different replicas, writes to one network would keep overtaking each other, and a slow one might never win.
  if (NETWORK_WRITES.test(path)) return leadingName(request);
  // Each replica lists its own sessions, so all pages must come from one.
  if (path.endsWith("/ListRouters") && decodeRequest(ListRoutersRequest, request).pageSize > 0) return "routers";
  return undefined;
}

const FIRST_FIELD_STRING = (1 << 3) | 2;

/** The text in field 1, if the message starts with it, without decoding the rest. Good enough for scheduling only. */
export function leadingName(message: Uint8Array): string | undefined {
  if (message[0] !== FIRST_FIELD_STRING) return undefined;
  try {
    return new BinaryReader(message.subarray(1)).string();
  } catch {
    return undefined;
  }
}
