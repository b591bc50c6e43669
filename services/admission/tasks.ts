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
  RouteRules,
  type Transport,
} from "#api";
import {
  between,
  checkRouteRuleNames,
  checkSetting,
  FieldError,
  LIMITS,
  nameProblem,
  numberRouteRules,
  quote,
  SrteError,
} from "#network";
import { requireDelays, writeLinkLoads } from "#queries/path";
import { SizedCache, type TaskContext } from "#runtime";
import { AdmissionController, type TransactionKind } from "./admission-controller.js";
import type { ReservationTable } from "./reservation-table.js";

const MAX_RESERVATIONS = 100_000;
const CONTROLLER_CACHE_BYTES = 1_500 * 2 ** 20;

/** By network name. */
const controllers = new SizedCache<AdmissionController>(CONTROLLER_CACHE_BYTES);

/** What a worker thread of the admission service can be asked to do. */
export const admissionTasks = { reserve, release, get, list, reconcile };

async function reserve(request: ReserveRequest, { bus }: TaskContext): Promise<ReserveResponse> {
  const { id } = request;
  const requested = readRequest(request);
  return transact(bus, request.network, "write", async (table, controller) => {
    const existing = table.reservations.get(id);
    if (existing && requestKey(existing) !== requestKey(requested)) {
      throw new FieldError("id", `${quote(id)} is in use for another request; release it first`, {
        code: "FAILED_PRECONDITION",
      });
    }
    if (!existing) {
      checkRequest(table, requested);
      await controller.countTraffic(table);
      table.reserve({ ...requested, createdSequence: controller.sequence + 1 });
    }
    const reservation = table.reservations.get(id);
    return {
      accepted: reservation !== undefined,
      reservation,
      repeated: existing !== undefined,
      network: controller.networkRef,
      reroutes: otherReservations(table, existing?.moved ?? table.pendingChanges.keys(), id),
      areasIgnored: false,
      blocked: reservation === undefined && table.isBlocked(requested),
    };
  });
}

function release({ network, id }: ReleaseRequest, { bus }: TaskContext): Promise<ReleaseResponse> {
  return transact(bus, network, "write", async (table, controller) => {
    const released = table.reservations.has(id);
    if (released && table.brokenCount > 0) await controller.countTraffic(table);
    if (released) table.release(id);
    return { released, reroutes: otherReservations(table, table.pendingChanges.keys(), id) };
  });
}

function get({ network, id }: GetReservationRequest, { bus }: TaskContext): Promise<GetReservationResponse> {
  return transact(bus, network, "read", (table, controller) => {
    const reservation = table.reservations.get(id);
    if (!reservation) throw new SrteError("NOT_FOUND", `the network ${quote(network)} has no reservation ${quote(id)}`);
    return { reservation, network: controller.networkRef };
  });
}

/** Encodes the response here, so that a long list does not hold up the main thread. */
function list(request: ListReservationsRequest, { bus }: TaskContext): Promise<Uint8Array> {
  return transact(bus, request.network, "read", (table, controller) => {
    const sortKey = ({ createdSequence, id }: Reservation) => [createdSequence, id];
    const { page, nextPageToken } = pageOf("reservations", table.reservations.values(), sortKey, request);
    return encodeResponse(ListReservationsResponse, {
      reservations: page,
      links: writeLinkLoads(table.network, table.reservedMbps()).filter(({ loadMbps }) => loadMbps > 0),
      sequence: controller.sequence,
      network: controller.networkRef,
      nextPageToken,
    });
  });
}

/**
 * Reroutes the reservations that a change of the network has affected, and returns how many have no route. Every
 * transaction begins by doing so. This one also tries the broken ones again if the steered traffic has changed.
 */
function reconcile(network: string, { bus }: TaskContext): Promise<number> {
  return transact(bus, network, "read", async (table, controller) => {
    if (table.brokenCount === 0) return 0;
    await controller.countTraffic(table);
    table.retryAfterNewTraffic();
    return table.brokenCount;
  });
}

function transact<Result>(
  bus: Transport,
  network: string,
  kind: TransactionKind,
  decide: (table: ReservationTable, controller: AdmissionController) => Result | Promise<Result>,
): Promise<Result> {
  const controller = controllers.get(network) ?? new AdmissionController(bus, network);
  return controller.transact(kind, (table) => {
    // Cached only here, where the network is known to exist, so that unknown names take no memory.
    controllers.set(network, controller, Math.min(CONTROLLER_CACHE_BYTES, estimatedBytes(table)));
    return decide(table, controller);
  });
}

function estimatedBytes({ network, reservations }: ReservationTable): number {
  const routingTableBytes = 100 * network.graph.nodeCount ** 2;
  return 1e5 + routingTableBytes + 2_000 * reservations.size;
}

/** Makes the checks that need no network. */
function readRequest(request: ReserveRequest): Reservation {
  const problem = nameProblem(request.id);
  if (problem) throw new FieldError("id", problem);
  if (request.policy?.mayOverload) throw new FieldError("policy.mayOverload", "reservations never overload a link");
  checkSetting("bandwidthMbps", request.bandwidthMbps, between(0, LIMITS.rateMbps));
  const algorithm = request.policy?.algorithm || AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR;
  return Reservation.fromPartial({ ...request, policy: { ...request.policy, algorithm } });
}

function checkRequest({ network, reservations }: ReservationTable, { from, to, maxDelayUs, rules }: Reservation): void {
  network.nodes.require("from", "node", from);
  network.nodes.require("to", "node", to);
  if (from === to) throw new FieldError("to", "must differ from the head-end");
  if (maxDelayUs !== undefined) requireDelays(network, "maxDelayUs");
  if (rules) {
    checkRouteRuleNames(network, rules, "rules.");
    numberRouteRules(network, rules, "rules.");
  }
  if (reservations.size >= MAX_RESERVATIONS)
    throw new SrteError("RESOURCE_EXHAUSTED", "a network holds up to 100,000 reservations");
}

/** Equal for a request and its repetition. */
function requestKey({
  from,
  to,
  bandwidthMbps,
  maxDelayUs,
  policy: admissionPolicy,
  rules,
  ignoreSids,
}: Reservation): string {
  return JSON.stringify([
    from,
    to,
    bandwidthMbps,
    maxDelayUs,
    admissionPolicy && AdmissionPolicy.toJSON(admissionPolicy),
    rules ? RouteRules.toJSON(rules) : {},
    ignoreSids,
  ]);
}

/** The reservations with these ids, apart from the caller's own and those that have ended. */
function otherReservations(table: ReservationTable, ids: Iterable<string>, ownId: string): Reservation[] {
  return [...ids].filter((id) => id !== ownId).flatMap((id) => table.reservations.get(id) ?? []);
}
