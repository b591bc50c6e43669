import { type Address, parseAddress, SERVICES } from "#api";
import { SrteError } from "#network";
import {
  type Bus,
  CallRecorder,
  checkTls,
  EmbeddedBus,
  isExposed,
  type Log,
  leaseLeadership,
  linkToNats,
  type NatsOptions,
  openDiskStore,
  openLog,
  type Protection,
  serveMonitor,
  soleLeadership,
} from "#runtime";
import { startGateway } from "#services/gateway";
import type { ListenerOptions } from "#services/pcep";
import { onDemand, startBackend } from "./backend.js";
import { problemsOf, replicaCounts } from "./readiness.js";
import { chooseRoles, type Tuning } from "./roles.js";

export interface ServeOptions extends Tuning, Protection {
  /** The default, also for an empty list, is all but pcep and policy. Without NATS the gateway always runs. */
  readonly services?: readonly string[];
  /** Services to leave out, although `services` or its default would start them. */
  readonly without?: readonly string[] | undefined;
  /** HOST:PORT; port 0 picks a free one. Giving it also starts the gateway. */
  readonly listen?: string | undefined;
  /** `areas` as the user wrote them, for the status. */
  readonly areasText?: string | undefined;
  /** HOST:PORT. Giving it starts the pcep and policy services. */
  readonly pcepListen?: string | undefined;
  /** `network` is the stored one that the pcep and policy services serve; the default is "default". */
  readonly pcep?: Omit<ListenerOptions, "listen"> & { readonly network?: string | undefined };
  readonly metricsListen?: string | undefined;
  /** Allows addresses other than loopback without TLS and authentication. */
  readonly insecure?: boolean | undefined;
  /** Without it, the bus is embedded and the store is in `dataDirectory`. */
  readonly nats?: NatsOptions | undefined;
  readonly dataDirectory: string;
  /** How long calls get to finish at the end. The default is 10 s. */
  readonly drainMs?: number | undefined;
  /** debug, info (the default), warn, error or silent. */
  readonly logLevel?: string;
}

export interface RunningSuite {
  /** HOST:PORT, with the port that was really bound. Without a gateway, the NATS servers. */
  readonly address: string;
  readonly pcepAddress: string | undefined;
  readonly metricsAddress: string | undefined;
  /** Lets the calls in progress finish, then stops the services and frees the data directory. */
  close(): Promise<void>;
}

const DEFAULT_LISTEN = "127.0.0.1:50051";
const DEFAULT_DRAIN_MS = 10_000;

export async function serveSuite(options: ServeOptions): Promise<RunningSuite> {
  const { tls, tokens, drainMs = DEFAULT_DRAIN_MS } = options;
  const { roles, hasGateway } = chooseRoles(
    options.services ?? [],
    options.without ?? [],
    options.pcepListen !== undefined,
  );
  if (!options.nats && roles.length === 0) {
    throw new SrteError("INVALID_ARGUMENT", "the gateway needs a service to forward to, or --nats");
  }
  if (options.without?.includes("gateway") && (options.listen !== undefined || !options.nats)) {
    throw new SrteError("INVALID_ARGUMENT", "--without gateway needs --nats, and no --listen");
  }
  if (roles.length === 0 && !hasGateway) throw new SrteError("INVALID_ARGUMENT", "--without leaves no service to run");
  const log = await openLog(options.logLevel);
  const listen = checkListenAddress(
    options.listen ?? (hasGateway || !options.nats ? DEFAULT_LISTEN : undefined),
    options,
    log,
  );
  const metricsListen = checkListenAddress(options.metricsListen, options, log);
  const pcep =
    options.pcepListen === undefined ? undefined : { ...options.pcep, listen: parseAddress(options.pcepListen) };
  if (tls) await checkTls(tls);

  /** What stopping must do, in reverse order. */
  const cleanups: (() => unknown)[] = [];
  let isRunning = false;
  const stop = async () => {
    isRunning = false;
    for (const cleanup of cleanups.reverse()) await cleanup();
  };
  try {
    const link = options.nats && (await linkToNats(options.nats, log));
    const bus: Bus = link?.bus ?? new EmbeddedBus();
    const { store, close: closeStore } = onDemand(link?.openStore ?? (() => openDiskStore(options.dataDirectory)));
    cleanups.push(() => link?.close(), closeStore);

    const whyNotReady = () => (isRunning ? problemsOf(bus, roles) : ["the process is starting or stopping"]);
    const isReady = () => whyNotReady().length === 0;
    bus.status.whyNotReady = whyNotReady;
    const recorder = new CallRecorder(log);
    const jobCounts = async () => (bus.isConnected && (await link?.bus.jobCounts())) || new Map<string, number>();
    const monitor =
      metricsListen &&
      (await serveMonitor({
        listen: metricsListen,
        tls,
        tokens,
        whyNotReady,
        problems: bus.status.problems,
        replicaCounts: () => replicaCounts(bus),
        jobCounts,
      }));
    recorder.meter = monitor?.meter;
    cleanups.push(() => monitor?.close());

    const sole = roles.includes("topology") ? async () => soleLeadership : undefined;
    const leadership = link ? async () => leaseLeadership(await store()) : sole;
    const backend = await startBackend(
      roles,
      { ...options, bus, log, store, leadership, pcep, policyNetwork: options.pcep?.network },
      link && ((each) => recorder.wrap(each)),
    );
    cleanups.push(backend.close);

    const served = new Set(backend.definitions.map(({ fullName }) => fullName));
    const services = Object.values(SERVICES).filter((service) => link || served.has(service.fullName));
    isRunning = true;
    const gateway = listen && (await startGateway({ listen, bus, services, recorder, tls, tokens, isReady, drainMs }));
    // The gateway's calls may need this process's own services, so those stop taking calls after it.
    cleanups.push(
      () => bus.drain(drainMs),
      () => gateway?.close(),
      backend.retire,
    );

    const named = roles.map((role) => (role === "area" && options.areasText ? `area ${options.areasText}` : role));
    const names = gateway ? [...named, "gateway"] : named;
    Object.assign(bus.status, { roles: names, address: gateway?.address ?? "" });
    log.info(
      {
        address: gateway?.address,
        nats: link?.address,
        metrics: monitor?.address,
        pcep: backend.pcepAddress,
        services: names,
      },
      "suite started",
    );
    let closing: Promise<void> | undefined;
    return {
      address: gateway?.address ?? link?.address ?? "",
      pcepAddress: backend.pcepAddress,
      metricsAddress: monitor?.address,
      close() {
        closing ??= stop().then(() => log.info({}, "suite stopped"));
        return closing;
      },
    };
  } catch (caught) {
    await stop();
    throw caught;
  }
}

/** Refuses an address beyond loopback that lacks TLS or authentication, unless `insecure` allows it. */
function checkListenAddress(text: string | undefined, options: ServeOptions, log: Log): Address | undefined {
  const address = text === undefined ? undefined : parseAddress(text);
  if (!address || !isExposed(address, options)) return address;
  if (!options.insecure) {
    const needs = "--tls-cert and --tls-key, with --tokens or --tls-client-ca";
    throw new SrteError(
      "INVALID_ARGUMENT",
      `${text} is not a loopback address, so it needs ${needs}; or give --insecure`,
    );
  }
  log.warn({ address: text }, "listening beyond loopback without both TLS and authentication");
  return address;
}
