import {
  type Call,
  createServiceClient,
  type FindAreaPathsRequest,
  type FindPathsResponse,
  SERVICES,
  type Timing,
  type Transport,
} from "#api";
import { FieldError, SrteError } from "#network";
import { AreaAnswers, parseFindPathsRequest, type Query, queriesBySource, summariesSuffice } from "#queries/path";
import type { HostOptions } from "./hosted-network.js";
import type { HostedNetworks } from "./hosted-networks.js";

/**
 * Any agent answers for a head-end in the backbone. One inside an area is passed on to that area's agent. A request that
 * needs more than summaries goes to the path service.
 */
export async function* findAreaPaths(
  networks: HostedNetworks,
  { bus, hosts }: HostOptions,
  { request, single }: FindAreaPathsRequest,
  call: Call,
): AsyncIterable<FindPathsResponse> {
  if (!request?.network) throw new FieldError("request.network", "is required");
  const parsed = parseFindPathsRequest(request, single);
  if (!summariesSuffice(parsed.options)) {
    const paths = createServiceClient(SERVICES.path, bus);
    for await (const { part } of paths.streamPaths({ request }, call)) if (part) yield part;
    return;
  }
  const { name, revision: exact } = request.network;
  const hosted = await networks.at(name, exact || request.minRevision, call);
  const namesAllRouters = parsed.queries.some(({ from, to }) => from.length === 0 || to.length === 0);
  const names = namesAllRouters ? undefined : parsed.queries.flatMap(({ from, to }) => [...from, ...to]);
  const { multiArea, revision } = await hosted.waitForAreas(names, call);
  if (exact > 0 && revision !== exact) throw revisionChangedError();
  multiArea.requireDelaysFor(parsed);
  const answers = new AreaAnswers(multiArea, parsed, call);
  const unavailable = new Set(multiArea.parts.unavailable.keys());
  const responseFields = (more: Timing | undefined = undefined) => ({
    network: { name, revision },
    unavailableAreas: [...unavailable],
    timing: { prepareMs: 0, solveMs: answers.timing.solveMs + (more?.solveMs ?? 0) },
  });

  const sources = queriesBySource(multiArea, parsed);
  for (const [from, { source, queries }] of sources) {
    const area = source.stub?.summary.area;
    if (area === undefined || hosts(area)) {
      for await (const part of answers.from(source, queries)) yield { ...part, ...responseFields() };
      continue;
    }
    const earlier = answers.rest();
    if (earlier.paths.length + earlier.noPaths.length > 0) yield { ...earlier, ...responseFields() };
    const forwarded = {
      ...request,
      minRevision: revision,
      queries: queries.map(({ index }) => ({ ...request.queries[index], from: [from] })),
    };
    const parts = forwardToAgent(bus, area, { request: forwarded, single }, queries, call);
    if (sources.size === 1) return yield* parts;
    let timing: Timing | undefined;
    for await (const part of parts) {
      if (part.network?.revision !== revision) throw fromAgent(area, revisionChangedError());
      for (const each of part.unavailableAreas) unavailable.add(each);
      timing = part.timing;
      yield { ...part, ...responseFields(timing) };
    }
    answers.timing.solveMs += timing?.solveMs ?? 0;
  }
  yield { ...answers.rest(), ...responseFields() };
}

/** The request has only some of the original `queries`, so its answers are given their original indexes. */
async function* forwardToAgent(
  bus: Transport,
  area: number,
  request: FindAreaPathsRequest,
  queries: readonly Query[],
  call: Call,
): AsyncIterable<FindPathsResponse> {
  const agent = createServiceClient(SERVICES.area, bus, `${area}`);
  try {
    for await (const { part } of agent.findAreaPaths(request, call)) {
      if (!part) continue;
      for (const answer of [...part.paths, ...part.noPaths]) answer.query = queries[answer.query].index;
      yield part;
    }
  } catch (caught) {
    throw fromAgent(area, caught);
  }
}

/** Names the agent in an UNAVAILABLE error, since the caller did not choose it. */
function fromAgent(area: number, caught: unknown): unknown {
  const { code, message } = SrteError.from(caught);
  return code === "UNAVAILABLE" ? new SrteError(code, `the agent of area ${area}: ${message}`) : caught;
}

function revisionChangedError(): SrteError {
  return new SrteError("UNAVAILABLE", "the network changed during the call; try again");
}
