import type { Transport } from "#api";
import { SrteError } from "#network";
import {
  ERRORS,
  METRIC,
  NO_ATTRIBUTES,
  NO_PATH,
  type PathReply,
  type PathRequest,
  type RequestId,
  SEGMENT_ROUTING,
} from "#protocols/pcep";
import type { Log } from "#runtime";
import type { Model, Wish } from "../../packages/queries/policy/ted.js";
import { findPaths, type Outcome } from "../../packages/queries/policy/compute-paths.js";
import type { Router } from "./pcc-session.js";
import { refusalOf, termsOf } from "./attributes.js";

const BIDIRECTIONAL = 0x10;
const PRIORITY = 0x07;
const MAX_WAITING = 5_000;
/** Each router with requests waiting gets this many into a round. */
const PER_ROUND = 100;
const TIMEOUT_MS = 20_000;

/** Answers PCReqs. Routers take turns, so that one with many requests does not hold up the others. */
export class Requests {
  private readonly bus: Transport;
  private readonly log: Log;
  private readonly model: () => Promise<Model>;
  private readonly waiting = new Map<Router, PathRequest[]>();
  private isRunning = false;

  /** `model` is the network as it is now. */
  constructor(bus: Transport, log: Log, model: () => Promise<Model>) {
    this.bus = bus;
    this.log = log;
    this.model = model;
  }

  add(router: Router, requests: readonly PathRequest[]): void {
    const { session } = router;
    if (requests.length === 0) session.sendError(ERRORS.missingRequestId);
    for (const request of requests) {
      const refusal =
        request.fault ??
        (request.flags & BIDIRECTIONAL
          ? ERRORS.unsupportedParameter
          : refusalOf(request.attributes, router.maxSegments));
      const queue = this.waiting.get(router) ?? [];
      router.claimedAddress = request.ends?.source ?? router.claimedAddress;
      if (request.setupType !== SEGMENT_ROUTING || router.maxSegments === 0)
        session.refuse(ERRORS.unsupportedSetupType, request);
      else if (refusal) session.sendError(refusal, request);
      else if (queue.length >= MAX_WAITING) reply(router, request, { noPathVector: NO_PATH.unavailable });
      else this.waiting.set(router, queue).get(router)?.push(request);
    }
    if (!this.isRunning) void this.run();
  }

  cancel(router: Router, requests: readonly RequestId[]): void {
    const ids = new Set(requests.map(({ id }) => id));
    const queue = this.waiting.get(router);
    if (queue)
      this.waiting.set(
        router,
        queue.filter(({ id }) => !ids.has(id)),
      );
  }

  private async run(): Promise<void> {
    this.isRunning = true;
    while (this.waiting.size > 0) {
      const round = [...this.waiting].flatMap(([router, queue]) =>
        queue.splice(0, PER_ROUND).map((request) => ({ router, request })),
      );
      for (const [router, queue] of this.waiting)
        if (queue.length === 0 || router.session.isEnded) this.waiting.delete(router);
      const replies = await this.answer(round).catch((caught) => {
        this.log.warn({ details: SrteError.from(caught).message }, "cannot answer path requests");
        return round.map(() => ({ noPathVector: NO_PATH.unavailable }));
      });
      for (const [at, { router, request }] of round.entries()) reply(router, request, replies[at]);
    }
    this.isRunning = false;
  }

  private async answer(round: readonly { router: Router; request: PathRequest }[]): Promise<Partial<PathReply>[]> {
    const model = await this.model();
    const wishes = round.map(({ router, request: { ends, attributes } }): Wish | number => {
      const [source, destination] = [model.nodeAt(ends?.source), model.nodeAt(ends?.destination)];
      if (source !== undefined && destination !== undefined)
        return { source, destination, ...termsOf(attributes, router.maxSegments) };
      return (
        (source === undefined ? NO_PATH.unknownSource : 0) |
        (destination === undefined ? NO_PATH.unknownDestination : 0)
      );
    });
    const outcomes = (
      await findPaths(
        this.bus,
        model,
        wishes.filter((wish) => typeof wish !== "number"),
        { timeoutMs: TIMEOUT_MS },
      )
    ).values();
    return wishes.map((wish, at) => {
      const { router, request } = round[at];
      const outcome: Outcome | undefined = typeof wish === "number" ? undefined : outcomes.next().value;
      if (outcome?.kind === "path") return replyWith(request, outcome);
      this.log.info(
        { peer: router.address, ...request.ends, details: outcome?.reason ?? "no node has that address" },
        "answered NO-PATH",
      );
      return { noPathVector: typeof wish === "number" ? wish : undefined };
    });
  }
}

function replyWith(
  { attributes }: PathRequest,
  { labels, cost, delayUs }: Extract<Outcome, { kind: "path" }>,
): Partial<PathReply> {
  const values = new Map<number, number>([
    [METRIC.igp, cost],
    [METRIC.delay, delayUs],
    [METRIC.depth, labels.length],
  ]);
  const metrics = attributes.metrics.map((metric) => ({
    ...metric,
    value: values.get(metric.type) ?? NaN,
    isMandatory: false,
  }));
  return {
    labels,
    attributes: { ...NO_ATTRIBUTES, metrics: metrics.filter(({ isWanted, value }) => isWanted && value >= 0) },
  };
}

function reply({ session }: Router, { id, flags, setupType }: RequestId, content: Partial<PathReply>): void {
  session.send({
    kind: "reply",
    replies: [{ id, flags: flags & PRIORITY, setupType, attributes: NO_ATTRIBUTES, ...content }],
  });
}
