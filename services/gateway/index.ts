import { type Replica, SERVICES } from "#api";
import { type Bus, defineService, type GrpcOptions, type GrpcServer, serveGrpc } from "#runtime";

export interface GatewayOptions extends Omit<GrpcOptions, "transport"> {
  readonly bus: Bus;
}

/** One gRPC address for the whole suite. It forwards each call over the bus without decoding it. */
export async function startGateway({ bus, ...options }: GatewayOptions): Promise<GrpcServer> {
  await bus.serve(defineService(SERVICES.suite, { getStatus: async () => ({ replicas: await sortedReplicas(bus) }) }));
  return serveGrpc({ ...options, services: [...new Set([...options.services, SERVICES.suite])], transport: bus });
}

export async function sortedReplicas(bus: Bus): Promise<Replica[]> {
  const order = (a: Replica, b: Replica) =>
    `${a.roles} ${a.host}`.localeCompare(`${b.roles} ${b.host}`, "en") || a.pid - b.pid;
  return (await bus.replicas()).sort(order);
}
