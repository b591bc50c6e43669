import type { Call, PathOptions } from "#api";
import { SrteError } from "#network";
import {
  type Answers,
  answerPair,
  type HeadEnd,
  isConstrained,
  isFull,
  noAnswers,
  splitWithinMsd,
  writeList,
} from "#queries/path";
import { Pacer } from "#runtime";
import { type Fronts, segmentsOf } from "#solvers/dclc";
import type { ConstrainedGraph } from "./constrained-graph.js";
import type { FrontProvider } from "./front-provider.js";
import { destinationsOf, type SearchPlan, specToExplain } from "./search-plan.js";
import type { SearchSpec } from "./tasks.js";

/** The answers from the SR graph of a whole network, in parts. There is at least one part. */
export async function* graphAnswers(
  constrained: ConstrainedGraph,
  plans: readonly SearchPlan[],
  options: PathOptions,
  provider: FrontProvider,
  call: Call,
): AsyncIterable<Answers> {
  const specs = plans.map(({ spec }) => spec);
  const pacer = new Pacer(call);
  let part = noAnswers();
  for (let done = 0; done < plans.length; ) {
    const batch = await provider.next(specs, done);
    const unbounded = await unboundedFrontsOf(
      provider,
      batch.map((fronts, at) => specToExplain(plans[done + at], fronts)),
    );
    for (const [at, fronts] of batch.entries()) {
      const plan = plans[done];
      done++;
      const headEnd = headEndOf(constrained, options, fronts, unbounded[at] ?? fronts);
      for (const headEndQuery of plan.headEndQueries) {
        for (const destination of destinationsOf(headEndQuery, fronts)) {
          if (isFull(part)) {
            yield part;
            part = { ...noAnswers(), marginUs: part.marginUs };
          }
          answerPair(part, headEnd, destination, headEndQuery.query, headEndQuery.bounds);
          if (pacer.isDue()) await pacer.pause();
        }
      }
    }
  }
  yield part;
}

/** The answer for one pair, without the generator's cost, since most such queries are look-ups. */
export async function graphAnswer(
  constrained: ConstrainedGraph,
  plan: SearchPlan,
  options: PathOptions,
  provider: FrontProvider,
): Promise<Answers> {
  const { spec, headEndQueries } = plan;
  const fronts = provider.find(spec) ?? (await provider.next([spec], 0))[0];
  const further = specToExplain(plan, fronts);
  const unbounded = further && (await unboundedFrontsOf(provider, [further]))[0];
  const answers = noAnswers();
  const [headEndQuery] = headEndQueries;
  answerPair(
    answers,
    headEndOf(constrained, options, fronts, unbounded ?? fronts),
    destinationsOf(headEndQuery, fronts)[0],
    headEndQuery.query,
    headEndQuery.bounds,
  );
  return answers;
}

/** For each of `wanted`, the fronts that explain missing paths. Undefined where they are too large to find. */
async function unboundedFrontsOf(
  provider: FrontProvider,
  wanted: readonly (SearchSpec | undefined)[],
): Promise<(Fronts | undefined)[]> {
  const specs = wanted.filter((spec) => spec !== undefined);
  const found: Fronts[] = [];
  try {
    while (found.length < specs.length) found.push(...(await provider.next(specs, found.length)));
  } catch (caught) {
    if (SrteError.from(caught).code !== "RESOURCE_EXHAUSTED") throw caught;
  }
  let next = 0;
  return wanted.map((spec) => spec && found[next++]);
}

function headEndOf(constrained: ConstrainedGraph, options: PathOptions, fronts: Fronts, unbounded: Fronts): HeadEnd {
  const { network } = constrained;
  const { graph, nodes, links, msd: nodeMsds } = network;
  const { source } = fronts;
  return {
    name: nodes.names[source],
    table: fronts,
    grainUs: fronts.grainUs,
    hasDelays: constrained.data.hasDelays,
    nameOf: (node) => nodes.names[node],
    write(label, { goal }) {
      const list = segmentsOf(fronts, label);
      const { maxBindings, listLinks } = options;
      const cuts =
        maxBindings > 0
          ? splitWithinMsd(graph, { nodeMsds, maxSegments: goal.maxSegments, maxBindings }, source, list)
          : [];
      if (!cuts) return undefined;
      const crossed = listLinks ? constrained.crossedLinks.of(source, list) : [];
      return { segments: writeList(network, source, list, cuts), links: crossed.map((link) => links.names[link]) };
    },
    unboundedFronts: (destination) => ({
      table: unbounded,
      cause() {
        if (!constrained.isReachable(source, destination)) return "unreachable";
        if (!unbounded.isSaturated || unbounded.maxDelayUs < Infinity) return "bounds";
        if (!options.requireLabels) return "constraints";
        return isConstrained(options.constraints) ? "constraints-or-labels" : "labels";
      },
    }),
  };
}
