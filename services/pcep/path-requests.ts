import { SrteError } from "#network";
import {
  type Code,
  ERRORS,
  METRIC,
  NO_ATTRIBUTES,
  NO_PATH,
  type PathReply,
  type PathRequest,
  type RequestParameters,
  SEGMENT_ROUTING,
} from "#protocols/pcep";
import { computePaths, type PathResult, type Ted } from "#queries/policy";
import { errorForAttributes, requirementsOf } from "./attributes.js";
import type { Dependencies } from "./dependencies.js";
import { eroOf } from "./lsp.js";
import type { PccSession } from "./pcc-session.js";

/** Flags of the RP object (RFC 5440, section 7.4.1). */
const RP_FLAGS = { priority: 0x07, bidirectional: 0x10 } as const;
const MAX_QUEUED_PER_PCC = 5_000;
const BATCH_PER_PCC = 100;
const TIMEOUT_MS = 20_000;
const PCE_UNAVAILABLE = { noPathVector: NO_PATH.unavailable };

interface QueuedRequest {
  readonly pcc: PccSession;
  readonly request: PathRequest;
}

/** The PCErr that a request gets in place of a PCRep, if any. `msd` is its session's. */
export function rejectionOf(request: PathRequest, msd: number): { code: Code; endsSession: boolean } | undefined {
  // RFC 8408, section 5.
  if (request.setupType !== SEGMENT_ROUTING || msd === 0)
    return { code: ERRORS.unsupportedSetupType, endsSession: true };
  if (request.fault) return { code: request.fault, endsSession: false };
  if (request.flags & RP_FLAGS.bidirectional) return { code: ERRORS.unsupportedParameter, endsSession: false };
  const code = errorForAttributes(request.attributes, msd);
  return code && { code, endsSession: false };
}

/** Answers each PCReq with a PCRep. PCCs take turns, so that one with many requests does not hold up the others. */
export class PathRequests {
  private readonly deps: Dependencies;
  private readonly queues = new Map<PccSession, PathRequest[]>();
  private isRunning = false;

  constructor(deps: Dependencies) {
    this.deps = deps;
  }

  /** Handles the requests of one PCReq (RFC 5440, section 6.4). */
  handlePCReq(pcc: PccSession, requests: readonly PathRequest[]): void {
    const { session } = pcc;
    if (requests.length === 0) session.sendError(ERRORS.missingRp);
    for (const request of requests) {
      pcc.reportedSource = request.endPoints?.source ?? pcc.reportedSource;
      const rejection = rejectionOf(request, pcc.msd);
      if (!rejection) this.enqueue(pcc, request);
      else if (rejection.endsSession) session.refuse(rejection.code, request);
      else session.sendError(rejection.code, request);
    }
    if (!this.isRunning) void this.run();
  }

  /** Drops those that are still queued (RFC 5440, section 7.14). */
  cancel(pcc: PccSession, requests: readonly RequestParameters[]): void {
    const ids = new Set(requests.map(({ id }) => id));
    const remaining = this.queues.get(pcc)?.filter(({ id }) => !ids.has(id));
    if (remaining) this.queues.set(pcc, remaining);
  }

  private enqueue(pcc: PccSession, request: PathRequest): void {
    const queue = this.queues.get(pcc) ?? [];
    this.queues.set(pcc, queue);
    if (queue.length < MAX_QUEUED_PER_PCC) queue.push(request);
    else sendPCRep({ pcc, request }, PCE_UNAVAILABLE);
  }

  private async run(): Promise<void> {
    this.isRunning = true;
    while (this.queues.size > 0) {
      const batch = this.takeBatch();
      const replies = await this.compute(batch).catch((caught) => {
        this.deps.log.warn({ details: SrteError.from(caught).message }, "cannot answer path requests");
        return batch.map(() => PCE_UNAVAILABLE);
      });
      for (const [at, queued] of batch.entries()) sendPCRep(queued, replies[at]);
    }
    this.isRunning = false;
  }

  private takeBatch(): QueuedRequest[] {
    const batch: QueuedRequest[] = [];
    for (const [pcc, queue] of this.queues) {
      for (const request of queue.splice(0, BATCH_PER_PCC)) batch.push({ pcc, request });
      if (queue.length === 0 || pcc.session.isEnded) this.queues.delete(pcc);
    }
    return batch;
  }

  private async compute(batch: readonly QueuedRequest[]): Promise<Partial<PathReply>[]> {
    const { bus, log, loadTed } = this.deps;
    const ted = await loadTed();
    const requirements = batch.map(({ pcc, request }) => requirementsOf(ted, request, pcc.msd));
    const queries = requirements.filter((each) => each !== undefined);
    const results = await computePaths(bus, ted, queries, { timeoutMs: TIMEOUT_MS });
    const resultByQuery = new Map(queries.map((query, at) => [query, results[at]]));
    return batch.map(({ pcc, request }, at) => {
      const query = requirements[at];
      const result = query && resultByQuery.get(query);
      if (result?.kind === "path") return replyWithPath(request, result);
      const details = result?.reason ?? "no node has that address";
      log.info({ peer: pcc.address, ...request.endPoints, details }, "answered NO-PATH");
      return { noPathVector: noPathVectorOf(ted, request) };
    });
  }
}

/** Says which end-points are unknown, if any are (RFC 5440, section 7.5). */
function noPathVectorOf(ted: Ted, { endPoints }: PathRequest): number {
  const source = ted.nodeAt(endPoints?.source) === undefined ? NO_PATH.unknownSource : 0;
  const destination = ted.nodeAt(endPoints?.destination) === undefined ? NO_PATH.unknownDestination : 0;
  return source | destination;
}

/** A METRIC with the C flag comes back with the path's value, if that is known (RFC 5440, section 7.8). */
function replyWithPath(request: PathRequest, path: Extract<PathResult, { kind: "path" }>): Partial<PathReply> {
  const values = new Map<number, number>([
    [METRIC.igp, path.cost],
    [METRIC.delay, path.delayUs],
    [METRIC.sidDepth, path.segmentCount],
  ]);
  const metrics = request.attributes.metrics
    .filter(({ wantsValue }) => wantsValue)
    .map((metric) => ({ ...metric, value: values.get(metric.type) ?? NaN, isMandatory: false }))
    .filter(({ value }) => !Number.isNaN(value));
  return { ero: eroOf(path.sids), attributes: { ...NO_ATTRIBUTES, metrics } };
}

function sendPCRep({ pcc, request }: QueuedRequest, content: Partial<PathReply>): void {
  const { id, flags, setupType } = request;
  const reply = { id, flags: flags & RP_FLAGS.priority, setupType, attributes: NO_ATTRIBUTES, ...content };
  pcc.session.send({ kind: "PCRep", replies: [reply] });
}
