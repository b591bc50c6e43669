import {
  type Call,
  createServiceClient,
  type FindAreaPathsRequest,
  type FindPathsResponse,
  SERVICES,
  type Timing,
} from "#api";
import { FieldError, SrteError } from "#network";
import { AreaAnswers, type Query, queriesBySource, readBatch } from "#queries/path";
import type { HostOptions } from "./hosted-network.js";
import type { HostedNetworks } from "./hosted-networks.js";

/** Any agent answers for a head-end in the backbone. One inside an area is passed on to that area's agent. */
export async function* findAreaPaths(
  networks: HostedNetworks,
  { bus, hosts }: HostOptions,
  { request, single }: FindAreaPathsRequest,
  call: Call,
): AsyncIterable<FindPathsResponse> {
  if (!request?.network) throw new FieldError("request.network", "is required");
  const parsed = readBatch(request, single);
  const { name, revision: exact } = request.network;
  const hosted = await networks.at(name, exact || request.minRevision, call);
  const namesAllRouters = parsed.queries.some(({ from, to }) => from.length === 0 || to.length === 0);
  const names = namesAllRouters ? undefined : parsed.queries.flatMap(({ from, to }) => [...from, ...to]);
  const { multiArea: whole, revision } = await hosted.multiArea(names, call);
  if (exact > 0 && revision !== exact) throw revisionChangedError();
  const multiArea = whole.constrainedBy(parsed);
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
    let timing: Timing | undefined;
    try {
      for await (const { part } of createServiceClient(SERVICES.area, bus, `${area}`).findAreaPaths(
        { request: forwarded, single },
        call,
      )) {
        if (!part) continue;
        renumber(part, queries);
        if (sources.size === 1) yield part;
        else {
          if (part.network?.revision !== revision) throw revisionChangedError();
          for (const each of part.unavailableAreas) unavailable.add(each);
          timing = part.timing;
          yield { ...part, ...responseFields(timing) };
        }
      }
    } catch (caught) {
      const { code, message } = SrteError.from(caught);
      throw code === "UNAVAILABLE" ? new SrteError(code, `the agent of area ${area}: ${message}`) : caught;
    }
    if (sources.size === 1) return;
    answers.timing.solveMs += timing?.solveMs ?? 0;
  }
  yield { ...answers.rest(), ...responseFields() };
}

function renumber({ paths, noPaths }: FindPathsResponse, queries: readonly Query[]): void {
  for (const answer of [...paths, ...noPaths]) answer.query = queries[answer.query].index;
}

function revisionChangedError(): SrteError {
  return new SrteError("UNAVAILABLE", "the network changed during the call; try again");
}
