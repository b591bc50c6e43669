import { type Address, SERVICES, type ServiceName } from "#api";
import { type Bus, type GrpcServer, type Log, serveGrpc } from "#runtime";

export interface GatewayOptions {
  readonly listen: Address;
  readonly bus: Bus;
  /** The services to offer, wherever on the bus they run. */
  readonly services: readonly ServiceName[];
  readonly log: Log;
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** One gRPC address for the whole suite. It forwards each call over the bus without decoding it. */
export async function startGateway({ listen, bus, services, log }: GatewayOptions): Promise<GrpcServer> {
  const server = await serveGrpc({ listen, services: services.map((name) => SERVICES[name]), transport: bus, log });
  if (!LOOPBACK.test(listen.host)) {
    log.warn(
      { address: server.address },
      "there is no TLS or authentication: whoever reaches this address has full access",
    );
  }
  return server;
}
