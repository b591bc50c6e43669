import {
  type Call,
  createServiceClient,
  type FindPathRequest,
  type FindPathsRequest,
  type FindPathsResponse,
  type RevisionRef,
  SERVICES,
  type Transport,
} from "#api";
import type { Network } from "#network";
import { AreaAnswers, MultiAreaNetwork, type PathRequest, queriesBySource } from "#queries/path";
import { Pacer } from "#runtime";
import { summarizeAll } from "#solvers/areas";

/** Passes a request to the area service, whose agents hold the newest revision of each stored network. */
export async function* forwardToAgents(
  bus: Transport,
  given: FindPathRequest | FindPathsRequest,
  reference: RevisionRef | undefined,
  call: Call,
): AsyncIterable<FindPathsResponse> {
  const single = !("queries" in given);
  const queries = single ? [{ from: [given.from], to: [given.to], goal: given.goal }] : given.queries;
  const request = { network: given.network, options: given.options, queries, minRevision: reference?.revision };
  const options = { signal: call.signal, requestId: call.requestId };
  for await (const { part } of createServiceClient(SERVICES.area, bus).findAreaPaths({ request, single }, options))
    if (part) yield part;
}

/** For a network that no agent has: one that came with the request, or an older revision. */
export async function* answerLocally(
  network: Network,
  parsed: PathRequest,
  reference: RevisionRef | undefined,
  call: Call,
): AsyncIterable<FindPathsResponse> {
  const { result, busyMs: prepareMs } = await new Pacer(call).run(summarizeAll(network));
  const multiArea = MultiAreaNetwork.whole(result);
  multiArea.requireDelaysFor(parsed);
  const answers = new AreaAnswers(multiArea, parsed, call);
  const responseFields = () => ({
    network: reference,
    unavailableAreas: [],
    timing: { prepareMs, solveMs: answers.timing.solveMs },
  });
  for (const { source, queries } of queriesBySource(multiArea, parsed).values()) {
    for await (const part of answers.from(source, queries)) yield { ...part, ...responseFields() };
  }
  yield { ...answers.rest(), ...responseFields() };
}
