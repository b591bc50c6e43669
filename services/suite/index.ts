import { createClient, parseAddress, type ServiceName, type SrteClient } from "#api";
import { quote, SrteError } from "#network";
import { MemoryStore, openDiskStore, openLog, SILENT_LOG } from "#runtime";
import { startGateway } from "#services/gateway";
import { SERVICE_NAMES, startBackend } from "./backend.js";

/** Services in this process, with no sockets and a store in memory. Open it early: their threads start at once. */
export async function openLocalSuite(names: readonly ServiceName[] = SERVICE_NAMES): Promise<SrteClient> {
  const { bus, close } = await startBackend(names, async () => new MemoryStore(), SILENT_LOG);
  return createClient(bus, close);
}

export interface ServeOptions {
  /** The default, also for an empty list, is all of them. The gateway runs whether it is named or not. */
  readonly services?: readonly string[];
  /** HOST:PORT; port 0 picks a free one. */
  readonly listen: string;
  readonly dataDirectory: string;
  /** debug, info (the default), warn, error or silent. */
  readonly logLevel?: string;
}

export interface RunningSuite {
  /** HOST:PORT, with the port that was really bound. */
  readonly address: string;
  /** Lets the calls in progress finish, then stops the services and frees the data directory. */
  close(): Promise<void>;
}

export async function serveSuite(options: ServeOptions): Promise<RunningSuite> {
  const listen = parseAddress(options.listen);
  const services = chooseServices(options.services ?? []);
  const log = await openLog(options.logLevel);
  const backend = await startBackend(services, () => openDiskStore(options.dataDirectory), log);
  try {
    const gateway = await startGateway({ listen, bus: backend.bus, services, log });
    log.info({ address: gateway.address, services }, "suite started");
    let closing: Promise<void> | undefined;
    const stop = async () => {
      await gateway.close();
      await backend.close();
      log.info({}, "suite stopped");
    };
    return {
      address: gateway.address,
      close() {
        closing ??= stop();
        return closing;
      },
    };
  } catch (caught) {
    await backend.close();
    throw caught;
  }
}

function chooseServices(wanted: readonly string[]): ServiceName[] {
  if (wanted.length === 0) return SERVICE_NAMES;
  const known = [...SERVICE_NAMES, "gateway"];
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new SrteError("INVALID_ARGUMENT", `unknown service ${quote(unknown)}; the services are ${known.join(", ")}`);
  }
  const chosen = SERVICE_NAMES.filter((name) => wanted.includes(name));
  if (chosen.length === 0) throw new SrteError("INVALID_ARGUMENT", "the gateway needs a service to forward to");
  return chosen;
}
