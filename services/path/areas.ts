import {
  type Call,
  createServiceClient,
  type DeepPartial,
  type FindPathsRequest,
  type FindPathsResponse,
  SERVICES,
  type Transport,
} from "#api";
import type { Network } from "#network";
import { AreaAnswers, AreaScene, Directory, type Question, queriesBySource } from "#queries/path";
import { Pacer } from "#runtime";
import { summarizeAll } from "#solvers/areas";

type Part = Omit<FindPathsResponse, "network">;

/** For the newest revision of a stored network. */
export async function* askAgents(
  bus: Transport,
  request: DeepPartial<FindPathsRequest>,
  single: boolean,
  call: Call,
): AsyncIterable<FindPathsResponse> {
  const options = { signal: call.signal, requestId: call.requestId };
  for await (const { part } of createServiceClient(SERVICES.area, bus).findAreaPaths({ request, single }, options))
    if (part) yield part;
}

/** For a network that no agent has: one that came with the request, or an older revision. */
export async function* answerInPlace(network: Network, question: Question, call: Call): AsyncIterable<Part> {
  const { result, busyMs: prepareMs } = await new Pacer(call).run(summarizeAll(network));
  const { backbone, summaries, areas } = result;
  const directory = new Directory();
  for (const summary of summaries) directory.add(summary);
  const scene = new AreaScene({ backbone, summaries, directory, homes: areas, unavailable: new Map() }).under(question);
  const answers = new AreaAnswers(scene, question, call);
  const stamp = () => ({ unavailableAreas: [], timing: { prepareMs, solveMs: answers.timing.solveMs } });
  for (const { source, queries } of queriesBySource(scene, question).values()) {
    for await (const part of answers.from(source, queries)) yield { ...part, ...stamp() };
  }
  yield { ...answers.rest(), ...stamp() };
}
