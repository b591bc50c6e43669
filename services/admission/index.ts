import { decodeRequest, ListReservationsRequest, SERVICES, type TableHead } from "#api";
import { SrteError } from "#network";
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
import { TABLE } from "./table.js";
import type { admissionTasks } from "./tasks.js";
import { watchReservations } from "./watch.js";

export interface AdmissionService extends Service {
  /** Stops following the networks. */
  retire(): Promise<void>;
}

/** `follows` is whether stored networks can be reached, whose changes it must then answer. */
export function createAdmissionService({
  bus,
  log,
  follows,
}: {
  bus: Bus;
  log: Log;
  follows: boolean;
}): AdmissionService {
  // Decisions depend on each other, and the one thread keeps the ledgers between them.
  const pool = new WorkerPool<typeof admissionTasks>({
    ...{ name: "admission service", bus, threads: 1, maxQueued: 4_096 },
    file: builtFile("services/admission/worker.js"),
  });
  const closing = new AbortController();
  const { signal } = closing;
  let reconciled = new Set<string>();

  /** A failure of the bus ends the watch, which then starts again and brings the same heads. */
  async function reconcile(heads: readonly TableHead[]): Promise<void> {
    const keyOf = ({ incarnation, revision, network }: TableHead) => [incarnation, revision, network].join();
    for (const { network, revision } of heads.filter((head) => !reconciled.has(keyOf(head)))) {
      try {
        const broken = await pool.run("reconcile", network, { signal });
        if (broken > 0) log.warn({ network, revision, broken }, "some reservations have no route");
      } catch (caught) {
        const { code, message } = SrteError.from(caught);
        if (code !== "NOT_FOUND" && code !== "INVALID_ARGUMENT") throw caught;
        log.warn({ network, revision, details: message }, "could not check the reservations");
      }
    }
    reconciled = new Set(heads.map(keyOf));
  }

  const open = () => tableClient(bus).watchTable({ table: TABLE }, { signal });
  const following = follows && followForever("the reservations", open, ({ heads }) => reconcile(heads), signal, log);
  const service = defineService(
    SERVICES.admission,
    {
      reserve: (request, call) => pool.run("reserve", request, call),
      release: (request, call) => pool.run("release", request, call),
      listReservations: {
        encoded: (bytes, call) => pool.run("list", decodeRequest(ListReservationsRequest, bytes).network, call),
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
