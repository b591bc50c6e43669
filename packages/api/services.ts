import { OptimizerServiceDefinition } from "./generated/srte/v1/optimizer.js";
import { TopologyServiceDefinition } from "./generated/srte/v1/topology.js";

/** Every service of the API, by the name that it has on a client and on the command line. */
export const SERVICES = {
  topology: TopologyServiceDefinition,
  optimizer: OptimizerServiceDefinition,
} as const;

export type ServiceName = keyof typeof SERVICES;
