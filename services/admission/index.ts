import { decodeRequest, ListReservationsRequest, SERVICES } from "#api";
import {
  type Bus,
  builtFile,
  defineService,
  followForever,
  type Log,
  type Service,
  tableClient,
  WorkerPool,
} from "#runtime";
import { ReconcileQueue } from "./reconcile-queue.js";
import { TABLE_NAME } from "./table-name.js";
import type { admissionTasks } from "./tasks.js";
import { watchReservations } from "./watch.js";

const NETWORKS_AT_ONCE = 3;

export interface AdmissionService extends Service {
  /** Stops following the networks. */
  retire(): Promise<void>;
}

export interface AdmissionOptions {
  readonly bus: Bus;
  readonly log: Log;
  /** Whether to follow the stored networks, and reroute reservations when one changes. It needs a topology service. */
  readonly followsNetworks: boolean;
}

/** Reserves bandwidth on stored networks. */
export function createAdmissionService({ bus, log, followsNetworks }: AdmissionOptions): AdmissionService {
  // Each decision on a network depends on those before it. So they run one at a time, on a thread that keeps the
  // network's ReservationTable between them.
  const pool = new WorkerPool<typeof admissionTasks>({
    name: "admission service",
    file: builtFile("services/admission/worker.js"),
    bus,
    threads: NETWORKS_AT_ONCE,
    threadsPerOwner: 1,
    maxQueued: 4_096,
  });
  const closing = new AbortController();
  const { signal } = closing;
  const queue = new ReconcileQueue((network) => pool.run("reconcile", network, { signal }, network), log, signal);
  const openWatch = () => {
    queue.forgetRevisions();
    return tableClient(bus).watchTable({ table: TABLE_NAME }, { signal });
  };
  const following = followsNetworks
    ? followForever("the reservations", openWatch, ({ heads }) => queue.update(heads), signal, log)
    : undefined;
  const service = defineService(
    SERVICES.admission,
    {
      reserve: (request, call) => pool.run("reserve", request, call, request.network),
      release: (request, call) => pool.run("release", request, call, request.network),
      getReservation: (request, call) => pool.run("get", request, call, request.network),
      listReservations: {
        encoded: (bytes, call) => {
          const request = decodeRequest(ListReservationsRequest, bytes);
          return pool.run("list", request, call, request.network);
        },
      },
      watchReservations: (request, call) => watchReservations(bus, request, call),
    },
    () => pool.close(),
  );
  return {
    ...service,
    async retire() {
      closing.abort();
      await following;
    },
  };
}
