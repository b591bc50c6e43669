import { OptimizerServiceDefinition } from "./generated/srte/v1/optimizer.js";
import { PathServiceDefinition } from "./generated/srte/v1/path.js";
import { TopologyServiceDefinition } from "./generated/srte/v1/topology.js";

/** Every service of the API, by the name that it has on a client and on the command line. */
export const SERVICES = {
  topology: TopologyServiceDefinition,
  path: PathServiceDefinition,
  optimizer: OptimizerServiceDefinition,
} as const;

export type ServiceName = keyof typeof SERVICES;
