import type { Random } from "#routing";
import type { EditableStratum } from "./editable-stratum.js";
import type { StratumRouter } from "./stratum-router.js";

export interface MetricMove {
  readonly link: number;
  readonly metric: number;
}

/** Two links that leave one router, as seen by the traffic to one destination. */
interface NextHopChoice {
  /** It carries some of that traffic now. */
  readonly nextHop: number;
  readonly alternative: number;
  /** How much longer the path over `alternative` is. */
  readonly slack: number;
}

/** Of this many random choices, the one that is nearest to an equal-cost tie is taken. */
const CHOICES_COMPARED = 2;
const MAX_DRAWS = 200;

/**
 * Draws the smallest change of one metric that alters some router's next hops: it makes another link equal in cost to
 * the present one, or shorter by 1. Undefined if none was found within the range of the metrics.
 */
export function drawMetricMove(
  router: StratumRouter,
  stratum: EditableStratum,
  maxMetric: number,
  random: Random,
): MetricMove | undefined {
  const choice = drawNextHopChoice(router, stratum, random);
  if (!choice) return undefined;
  const { nextHop, alternative, slack } = choice;
  const goesPastTie = slack === 0 || random.fraction() < 0.5;
  const step = goesPastTie ? slack + 1 : slack;
  const lowered = stratum.metrics[alternative] - step;
  const raised = stratum.metrics[nextHop] + step;
  const canLower = lowered >= 1;
  const canRaise = raised <= maxMetric;
  if (!canLower && !canRaise) return undefined;
  const raises = canLower && canRaise ? random.fraction() < 0.5 : canRaise;
  return raises ? { link: nextHop, metric: raised } : { link: alternative, metric: lowered };
}

function drawNextHopChoice(router: StratumRouter, stratum: EditableStratum, random: Random): NextHopChoice | undefined {
  const { from, to } = router.graph;
  const { start, links } = router.leaving;
  const { trees, metrics } = stratum;
  let best: NextHopChoice | undefined;
  let bestRelativeSlack = Infinity;
  for (let draws = 0, found = 0; draws < MAX_DRAWS && found < CHOICES_COMPARED; draws++) {
    const tree = trees[random.below(trees.length)];
    const nextHop = links[random.below(links.length)];
    if (tree.loadMbps[nextHop] === 0) continue;
    const node = from[nextHop];
    const alternative = links[start[node] + random.below(start[node + 1] - start[node])];
    const slack = stratum.slack(tree, alternative);
    if (alternative === nextHop || !Number.isFinite(slack)) continue;
    // A neighbour that is this far behind probably routes back through this router, and such a path can never tie.
    const leadsBack =
      slack >= metrics[alternative] && tree.distance[to[alternative]] >= tree.distance[node] + metrics[alternative];
    if (leadsBack) continue;
    found++;
    const relativeSlack = slack / tree.distance[node];
    if (!best || relativeSlack < bestRelativeSlack) {
      best = { nextHop, alternative, slack };
      bestRelativeSlack = relativeSlack;
    }
  }
  return best;
}
