import {
  AdmissionAlgorithm,
  AdmissionPolicy,
  encodeResponse,
  type GetReservationRequest,
  type GetReservationResponse,
  type ListReservationsRequest,
  ListReservationsResponse,
  pageOf,
  type ReleaseRequest,
  type ReleaseResponse,
  Reservation,
  type ReserveRequest,
  type ReserveResponse,
  type Transport,
} from "#api";
import { between, checkSetting, FieldError, LIMITS, nameProblem, quote, SrteError } from "#network";
import { requireDelays, writeLinkLoads } from "#queries/path";
import { SizedCache, type TaskContext } from "#runtime";
import { AdmissionController } from "./admission-controller.js";
import type { ReservationTable } from "./reservation-table.js";

const MAX_RESERVATIONS = 100_000;
const MEMORY_BYTES = 1_500 * 2 ** 20;

const controllers = new SizedCache<AdmissionController>(MEMORY_BYTES);

/** A controller is kept only for a network that exists, and is weighed by its routing tables and its rows. */
function transact<Result>(
  bus: Transport,
  name: string,
  kind: "read" | "write",
  decide: (book: ReservationTable, controller: AdmissionController) => Result,
): Promise<Result> {
  const controller = controllers.get(name) ?? new AdmissionController(bus, name);
  return controller.transact(kind, (book) => {
    controllers.set(
      name,
      controller,
      Math.min(MEMORY_BYTES, 1e5 + 100 * book.network.graph.nodeCount ** 2 + 2_000 * book.reservations.size),
    );
    return decide(book, controller);
  });
}

export const admissionTasks = {
  async reserve(request: ReserveRequest, { bus }: TaskContext): Promise<ReserveResponse> {
    const { id } = request;
    const wanted = readRequest(request);
    return transact(bus, request.network, "write", (book, controller) => {
      const earlier = book.reservations.get(id);
      if (earlier && termsOf(earlier) !== termsOf(wanted)) {
        throw new FieldError("id", `${quote(id)} is in use for another request; release it first`, {
          code: "FAILED_PRECONDITION",
        });
      }
      if (!earlier) {
        checkRequest(book, wanted);
        book.reserve({ ...wanted, createdSequence: controller.sequence + 1 }, true);
      }
      const reservation = book.reservations.get(id);
      return {
        ...{
          accepted: reservation !== undefined,
          reservation,
          repeated: earlier !== undefined,
          network: controller.network,
        },
        reroutes: othersOf(book, earlier?.moved ?? book.changes.keys(), id),
        areasIgnored: book.network.areaCount > 1,
      };
    });
  },

  release: ({ network, id }: ReleaseRequest, { bus }: TaskContext): Promise<ReleaseResponse> =>
    transact(bus, network, "write", (book) => {
      const released = book.reservations.has(id);
      if (released) book.release(id);
      return { released, reroutes: othersOf(book, book.changes.keys(), id) };
    }),

  get: ({ network, id }: GetReservationRequest, { bus }: TaskContext): Promise<GetReservationResponse> =>
    transact(bus, network, "read", ({ reservations }, controller) => {
      const reservation = reservations.get(id);
      if (!reservation)
        throw new SrteError("NOT_FOUND", `the network ${quote(network)} has no reservation ${quote(id)}`);
      return { reservation, network: controller.network };
    }),

  list: (request: ListReservationsRequest, { bus }: TaskContext): Promise<Uint8Array> =>
    transact(bus, request.network, "read", ({ reservations, network, router }, controller) => {
      const { page, nextPageToken } = pageOf(reservations.values(), (each) => [each.createdSequence, each.id], request);
      return encodeResponse(ListReservationsResponse, {
        reservations: page,
        links: writeLinkLoads(network, router.ledger.loadMbps).filter(({ loadMbps }) => loadMbps > 0),
        sequence: controller.sequence,
        network: controller.network,
        nextPageToken,
      });
    }),

  /** Catching up is all that it takes. */
  reconcile: (name: string, { bus }: TaskContext): Promise<number> =>
    transact(bus, name, "read", (book) => [...book.reservations.values()].filter(({ broken }) => broken).length),
};

function readRequest(request: ReserveRequest): Reservation {
  const problem = nameProblem(request.id);
  if (problem) throw new FieldError("id", problem);
  if (request.policy?.mayOverload) throw new FieldError("policy.mayOverload", "reservations never overload a link");
  checkSetting("bandwidthMbps", request.bandwidthMbps, between(0, LIMITS.rateMbps));
  const algorithm = request.policy?.algorithm || AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR;
  return Reservation.fromPartial({ ...request, policy: { ...request.policy, algorithm } });
}

function checkRequest({ network, reservations }: ReservationTable, { from, to, maxDelayUs }: Reservation): void {
  network.nodes.require("from", "node", from);
  network.nodes.require("to", "node", to);
  if (from === to) throw new FieldError("to", "must differ from the head-end");
  if (maxDelayUs !== undefined) requireDelays(network, "maxDelayUs");
  if (reservations.size >= MAX_RESERVATIONS)
    throw new SrteError("RESOURCE_EXHAUSTED", "a network holds up to 100,000 reservations");
}

function termsOf({ from, to, bandwidthMbps, maxDelayUs, policy }: Reservation): string {
  return JSON.stringify([from, to, bandwidthMbps, maxDelayUs, policy && AdmissionPolicy.toJSON(policy)]);
}

function othersOf(book: ReservationTable, ids: Iterable<string>, own: string): Reservation[] {
  return [...ids].flatMap((id) => (id === own ? [] : (book.reservations.get(id) ?? [])));
}
