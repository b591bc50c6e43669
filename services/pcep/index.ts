import { createServiceClient, SERVICES, Topology } from "#api";
import { SrteError } from "#network";
import type { Message } from "#protocols/pcep";
import {
  type Bus,
  defineService,
  followForever,
  type Log,
  NetworkLoader,
  type Service,
  SizedCache,
  tableClient,
  watchNewestVersion,
} from "#runtime";
import { deploy } from "../policy/deploy.js";
import { policyHandlers } from "../policy/handlers.js";
import { Listener, type ListenerOptions } from "./listener.js";
import { Model } from "../../packages/queries/policy/ted.js";
import { PolicyTable, TABLE } from "../policy/policy-table.js";
import { Reconciler } from "../policy/reconciler.js";
import { Requests } from "./path-requests.js";
import type { Router } from "./pcc-session.js";

export interface PcepOptions extends ListenerOptions {
  /** The default is "default". */
  readonly network?: string | undefined;
}

export interface PcepService extends Service {
  /** HOST:PORT, with the port that was really bound. */
  readonly address: string;
  /** Closes the sessions, and has their policies say so. */
  retire(): Promise<void>;
}

const CANCELLED_BY_ROUTER = "1,1";
const FAREWELL_MS = 2_000;

/** The routers' PCE. It reaches the other services only through the bus. */
export async function startPcepService(bus: Bus, log: Log, options: PcepOptions): Promise<PcepService> {
  const { network = "default" } = options;
  const closing = new AbortController();
  const { signal } = closing;
  const loader = new NetworkLoader<Model>({
    // It serves one network, and a cache always keeps its newest entry.
    cache: new SizedCache(0),
    parse: (topology, { name, revision }) => new Model({ name, revision }, Topology.decode(topology)),
    sizeOf: () => 0,
  });
  const model = async () => (await loader.load(bus, { name: network, revision: 0 })).value;
  const requests = new Requests(bus, log, model);

  function onMessage(router: Router, message: Message): void {
    if (message.kind === "request") requests.add(router, message.requests);
    if (message.kind === "notification" && message.codes.some((code) => `${code}` === CANCELLED_BY_ROUTER))
      requests.cancel(router, message.requests);
    if (message.kind === "error") router.onError(message);
    if (message.kind === "report") for (const entry of message.entries) router.onReport(entry);
    if (router.isSynchronized) reconciler.stir(router);
  }

  const listener = new Listener(options, { onMessage, onChange: (router) => reconciler.stir(router) }, log);
  const around = { bus, log, model, table: new PolicyTable(bus, network), routers: listener.routers };
  const reconciler = new Reconciler(around);
  const address = await listener.start();

  async function* installedPlans() {
    // The network may be stored later, or deleted and stored again.
    for await (const version of watchNewestVersion(bus, network, signal)) {
      try {
        if (version) yield* createServiceClient(SERVICES.plans, bus).watchPlans({ network }, { signal });
      } catch (caught) {
        if (SrteError.from(caught).code !== "NOT_FOUND") throw caught;
      }
    }
  }
  const loops = [
    reconciler.run(signal),
    followForever(
      "the network",
      () => tableClient(bus).watchTable({ network, table: TABLE }, { signal }),
      () => reconciler.stir(),
      signal,
      log,
    ),
    followForever("the plans", installedPlans, () => deploy(around, {}, { signal }, true), signal, log),
  ];
  return {
    ...defineService(SERVICES.policies, policyHandlers(around, network)),
    address,
    async retire() {
      closing.abort();
      await Promise.all([...loops, listener.close()]);
      await reconciler.pass({ timeoutMs: FAREWELL_MS }).catch(() => {});
    },
  };
}
