import { LinkConstraints, PathMetric } from "#api";
import { LIMITS } from "#network";
import { type Attributes, CLASS, ERRORS, type ErrorCode, METRIC, type Metric } from "#protocols/pcep";
import type { Wish } from "../../packages/queries/policy/ted.js";

/** For a router that sets no limit. More segments than this seldom gain anything. */
const USUAL_DEPTH = 16;
const LEAST_COST_PATH = 1;
/** The LSPA flag that turns its wish about local protection into a demand (RFC 9488). */
const ENFORCED_PROTECTION = 0x200;
/** A 32-bit float holds the bandwidth to about this share. */
const FLOAT_SLACK = 1e-6;

/** A link has one cost, which also stands for its TE metric. That will do to choose by, but cannot keep a promise. */
const OBJECTIVES = new Map<number, PathMetric>([
  [METRIC.igp, PathMetric.PATH_METRIC_COST],
  [METRIC.te, PathMetric.PATH_METRIC_COST],
  [METRIC.delay, PathMetric.PATH_METRIC_DELAY],
  [METRIC.depth, PathMetric.PATH_METRIC_SEGMENTS],
]);
const BOUNDS: readonly number[] = [METRIC.igp, METRIC.delay, METRIC.depth];
const READ_CLASSES: readonly number[] = [CLASS.bandwidth, CLASS.metric, CLASS.lspa, CLASS.objective];

export function depthWithin(sessionDepth: number, wanted: number | undefined): number {
  return Math.min(LIMITS.maxSegments, sessionDepth, wanted ?? (sessionDepth < Infinity ? sessionDepth : USUAL_DEPTH));
}

/** The error for the first mandatory attribute that cannot be honoured. Optional ones of that kind are ignored. */
export function refusalOf(
  { metrics, objective, others, affinities }: Attributes,
  sessionDepth: number,
): ErrorCode | undefined {
  const other = others.find(({ isMandatory }) => isMandatory);
  if (other && READ_CLASSES.includes(other.class)) return ERRORS.unknownType;
  if (other) return Object.values<number>(CLASS).includes(other.class) ? ERRORS.unsupportedClass : ERRORS.unknownClass;
  if (objective?.isMandatory && objective.code !== LEAST_COST_PATH) return ERRORS.unsupportedParameter;
  if ((affinities?.priorities ?? 0) & ENFORCED_PROTECTION) return ERRORS.unsupportedParameter;
  const chosen = objectiveOf(metrics);
  const isHonoured = (metric: Metric) =>
    metric.isBound
      ? BOUNDS.includes(metric.type)
      : chosen && OBJECTIVES.get(metric.type) === OBJECTIVES.get(chosen.type);
  const metric = metrics.find((each) => each.isMandatory && !isHonoured(each));
  if (metric)
    return metric.type >= METRIC.delay && metric.type <= METRIC.loss
      ? ERRORS.unsupportedPerformanceConstraint
      : ERRORS.unsupportedParameter;
  return metrics.some(({ type, isBound, value }) => type === METRIC.depth && isBound && value > sessionDepth)
    ? ERRORS.depthAboveSession
    : undefined;
}

/** Administrative group N is the affinity named "N". */
export function termsOf(
  { metrics, affinities, bytesPerSecond = 0 }: Attributes,
  sessionDepth: number,
): Pick<Wish, "goal" | "constraints"> {
  const bound = (type: number) => {
    const least = Math.min(
      ...metrics.flatMap((metric) => (metric.type === type && metric.isBound ? metric.value : [])),
    );
    // Nothing meets a bound that is not a number.
    return least > Number.MAX_SAFE_INTEGER ? undefined : Math.floor(least >= 0 ? least : -1);
  };
  const groups = (mask = 0) => [...Array(32).keys()].filter((bit) => (mask >>> bit) & 1).map(String);
  const { excludeAny, includeAny, includeAll } = affinities ?? {};
  const minCapacityMbps =
    bytesPerSecond <= 0
      ? undefined
      : Math.min(2 * LIMITS.rateMbps, (8 * bytesPerSecond * (1 - FLOAT_SLACK)) / 1e6 || Infinity);
  const isConstrained = excludeAny || includeAny || includeAll || minCapacityMbps;
  return {
    goal: {
      minimize: OBJECTIVES.get(objectiveOf(metrics)?.type ?? METRIC.igp) ?? PathMetric.PATH_METRIC_COST,
      maxCost: bound(METRIC.igp),
      maxDelayUs: bound(METRIC.delay),
      maxSegments: depthWithin(sessionDepth, bound(METRIC.depth)),
    },
    constraints: isConstrained
      ? LinkConstraints.fromPartial({
          excludeAny: groups(excludeAny),
          includeAny: groups(includeAny),
          includeAll: groups(includeAll),
          minCapacityMbps,
        })
      : undefined,
  };
}

/** A mandatory one first. FRRouting adds an optional TE metric to whatever it is told to minimize, so that comes last. */
function objectiveOf(metrics: readonly Metric[]): Metric | undefined {
  const rank = ({ isMandatory, type }: Metric) => (isMandatory ? 0 : type === METRIC.te ? 2 : 1);
  return metrics.filter(({ type, isBound }) => !isBound && OBJECTIVES.has(type)).sort((a, b) => rank(a) - rank(b))[0];
}
