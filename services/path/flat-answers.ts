import type { Call, PathOptions } from "#api";
import { SrteError } from "#network";
import { type Answers, answerPair, type HeadEnd, isFull, noAnswers, splitList, writeList } from "#queries/path";
import { Pacer } from "#runtime";
import { type Fronts, segmentsOf } from "#solvers/dclc";
import type { Scene } from "./constrained-graph.js";
import type { Searches } from "./front-provider.js";
import { destinationsOf, needToExplain, type SourcePlan } from "./search-plan.js";
import type { Need } from "./tasks.js";

/** The answers in parts, of which there is at least one. */
export async function* flatAnswers(
  scene: Scene,
  plans: readonly SourcePlan[],
  options: PathOptions,
  searches: Searches,
  call: Call,
): AsyncIterable<Answers> {
  const needs = plans.map(({ need }) => need);
  const pacer = new Pacer(call);
  let part = noAnswers();
  for (let done = 0; done < plans.length; ) {
    const wave = await searches.next(needs, done);
    const deeper = await deeperFronts(
      searches,
      wave.map((fronts, at) => needToExplain(plans[done + at], fronts)),
    );
    for (const fronts of wave) {
      const headEnd = headEndOf(scene, options, fronts, deeper.get(fronts.source) ?? fronts);
      for (const ask of plans[done++].asks) {
        for (const destination of destinationsOf(ask, fronts)) {
          if (isFull(part)) {
            yield part;
            part = { ...noAnswers(), marginUs: part.marginUs };
          }
          answerPair(part, headEnd, destination, ask.query, ask.bounds);
          if (pacer.isDue()) await pacer.pause();
        }
      }
    }
  }
  yield part;
}

/** The answer for one pair, without the generator's cost, since most such queries are look-ups. */
export async function flatAnswer(
  scene: Scene,
  plan: SourcePlan,
  options: PathOptions,
  searches: Searches,
): Promise<Answers> {
  const { need, asks } = plan;
  const fronts = searches.find(need) ?? (await searches.next([need], 0))[0];
  const further = needToExplain(plan, fronts);
  const deepest = further && (await deeperFronts(searches, [further])).get(need.source);
  const answers = noAnswers();
  const [ask] = asks;
  answerPair(
    answers,
    headEndOf(scene, options, fronts, deepest ?? fronts),
    destinationsOf(ask, fronts)[0],
    ask.query,
    ask.bounds,
  );
  return answers;
}

/** By source. An explanation is a courtesy, so fronts that are too large to find are left out. */
async function deeperFronts(searches: Searches, wanted: readonly (Need | undefined)[]): Promise<Map<number, Fronts>> {
  const needs = wanted.filter((need) => need !== undefined);
  const found = new Map<number, Fronts>();
  try {
    while (found.size < needs.length) {
      for (const fronts of await searches.next(needs, found.size)) found.set(fronts.source, fronts);
    }
  } catch (caught) {
    if (SrteError.from(caught).code !== "RESOURCE_EXHAUSTED") throw caught;
  }
  return found;
}

function headEndOf(scene: Scene, options: PathOptions, fronts: Fronts, deepest: Fronts): HeadEnd {
  const { network } = scene;
  const { graph, nodes, links, maxSegments: routerLimits } = network;
  const { source } = fronts;
  return {
    name: nodes.names[source],
    table: fronts,
    grainUs: fronts.grainUs,
    hasDelays: scene.data.hasDelays,
    nameOf: (node) => nodes.names[node],
    write(label, { goal }) {
      const list = segmentsOf(fronts, label);
      const { maxBindings, listLinks } = options;
      const cuts =
        maxBindings > 0
          ? splitList(graph, { routerLimits, maxSegments: goal.maxSegments, maxBindings }, source, list)
          : [];
      if (!cuts) return undefined;
      const crossed = listLinks ? scene.crossedLinks.of(source, list) : [];
      return { segments: writeList(network, source, list, cuts), links: crossed.map((link) => links.names[link]) };
    },
    outlook: (destination) => ({
      table: deepest,
      obstacle() {
        if (!scene.isReachable(source, destination)) return "unreachable";
        return deepest.isSaturated && deepest.maxDelayUs === Infinity ? "constraints" : "bounds";
      },
    }),
  };
}
