// Turns the attributes of a PCReq or a PCRpt into path requirements, or into the PCErr that refuses them.
import { LinkConstraints, PathMetric } from "#api";
import { LIMITS } from "#network";
import { type Attributes, CLASS, type Code, type EndPoints, ERRORS, METRIC, type Metric } from "#protocols/pcep";
import { maxSegmentsWithinMsd, type PathRequirements, type Ted } from "#queries/policy";

/** The Minimum Cost Path objective function (RFC 5541). */
const MINIMUM_COST_PATH = 1;
/** The LSPA flag that makes its local protection flag binding (RFC 9488). */
const ENFORCED_PROTECTION = 0x200;
/** A 32-bit float holds the bandwidth to about this share. */
const FLOAT_TOLERANCE = 1e-6;

/** A link has one cost, which also stands for its TE metric. That will do as an objective, but not for a bound. */
const OBJECTIVES = new Map<number, PathMetric>([
  [METRIC.igp, PathMetric.PATH_METRIC_COST],
  [METRIC.te, PathMetric.PATH_METRIC_COST],
  [METRIC.delay, PathMetric.PATH_METRIC_DELAY],
  [METRIC.sidDepth, PathMetric.PATH_METRIC_SEGMENTS],
]);
const SUPPORTED_BOUNDS = new Set<number>([METRIC.igp, METRIC.delay, METRIC.sidDepth]);
/** The network performance metrics of RFC 8233, which have an error value of their own. */
const PERFORMANCE_METRICS = new Set<number>([METRIC.delay, METRIC.delayVariation, METRIC.loss]);
const SUPPORTED_CLASSES = new Set<number>([CLASS.bandwidth, CLASS.metric, CLASS.lspa, CLASS.objective]);
const KNOWN_CLASSES = new Set<number>(Object.values(CLASS));

/** The error for the first attribute that has the P flag and cannot be honoured. Others are ignored (RFC 5440, section 7.2). */
export function errorForAttributes({ metrics, objective, others, lspa }: Attributes, msd: number): Code | undefined {
  const unread = others.find(({ isMandatory }) => isMandatory);
  if (unread) {
    if (SUPPORTED_CLASSES.has(unread.class)) return ERRORS.unknownType;
    return KNOWN_CLASSES.has(unread.class) ? ERRORS.unsupportedClass : ERRORS.unknownClass;
  }
  if (objective?.isMandatory && objective.code !== MINIMUM_COST_PATH) return ERRORS.unsupportedParameter;
  if ((lspa?.prioritiesAndFlags ?? 0) & ENFORCED_PROTECTION) return ERRORS.unsupportedParameter;
  const minimized = metricToMinimize(metrics);
  const unmet = metrics.find((metric) => metric.isMandatory && !isHonoured(metric, minimized));
  if (unmet) {
    return PERFORMANCE_METRICS.has(unmet.type) ? ERRORS.unsupportedPerformanceConstraint : ERRORS.unsupportedParameter;
  }
  // A request may not allow more SIDs than its session's MSD (RFC 8664).
  const exceedsMsd = metrics.some(({ type, isBound, value }) => type === METRIC.sidDepth && isBound && value > msd);
  return exceedsMsd ? ERRORS.msdAboveSession : undefined;
}

function isHonoured({ type, isBound }: Metric, minimized: PathMetric | undefined): boolean {
  return isBound ? SUPPORTED_BOUNDS.has(type) : minimized !== undefined && OBJECTIVES.get(type) === minimized;
}

/** Undefined unless both end-points are nodes of the network. */
export function requirementsOf(
  ted: Ted,
  { endPoints, attributes }: { readonly endPoints?: EndPoints | undefined; readonly attributes: Attributes },
  msd: number,
): PathRequirements | undefined {
  const headEnd = ted.nodeAt(endPoints?.source);
  const endpoint = ted.nodeAt(endPoints?.destination);
  if (headEnd === undefined || endpoint === undefined) return undefined;
  const { metrics } = attributes;
  const goal = {
    minimize: metricToMinimize(metrics) ?? PathMetric.PATH_METRIC_COST,
    maxCost: boundOn(METRIC.igp, metrics),
    maxDelayUs: boundOn(METRIC.delay, metrics),
    maxSegments: maxSegmentsWithinMsd(msd, boundOn(METRIC.sidDepth, metrics)),
  };
  return { headEnd, endpoint, goal, constraints: constraintsOf(attributes) };
}

/** A METRIC without the B flag is an objective (RFC 5440, section 7.8). Of several, a mandatory one wins. */
function metricToMinimize(metrics: readonly Metric[]): PathMetric | undefined {
  const candidates = metrics.filter(({ type, isBound }) => !isBound && OBJECTIVES.has(type));
  const chosen: Metric | undefined =
    candidates.find(({ isMandatory }) => isMandatory) ??
    // FRRouting adds an optional TE metric to whatever it is told to minimize.
    candidates.find(({ type }) => type !== METRIC.te) ??
    candidates[0];
  return chosen && OBJECTIVES.get(chosen.type);
}

/** The tightest bound of this type. One that is negative or not a number becomes −1, which no path meets. */
function boundOn(type: number, metrics: readonly Metric[]): number | undefined {
  const bounds = metrics.filter((metric) => metric.type === type && metric.isBound);
  const least = Math.min(...bounds.map(({ value }) => value));
  if (least > Number.MAX_SAFE_INTEGER) return undefined;
  return least >= 0 ? Math.floor(least) : -1;
}

/** From the LSPA (RFC 5440, section 7.11) and the BANDWIDTH (section 7.7), which reserves nothing. */
function constraintsOf({ lspa, bytesPerSecond = 0 }: Attributes): LinkConstraints | undefined {
  const { excludeAny = 0, includeAny = 0, includeAll = 0 } = lspa ?? {};
  const minCapacityMbps = capacityMbpsFor(bytesPerSecond);
  if (!(excludeAny || includeAny || includeAll || minCapacityMbps)) return undefined;
  return LinkConstraints.fromPartial({
    excludeAny: affinityNames(excludeAny),
    includeAny: affinityNames(includeAny),
    includeAll: affinityNames(includeAll),
    minCapacityMbps,
  });
}

/** A bandwidth that is too large, or not a number, becomes one that no link has. */
function capacityMbpsFor(bytesPerSecond: number): number | undefined {
  if (bytesPerSecond <= 0) return undefined;
  const mbps = (8 * bytesPerSecond * (1 - FLOAT_TOLERANCE)) / 1e6;
  return Math.min(2 * LIMITS.rateMbps, Number.isNaN(mbps) ? Infinity : mbps);
}

/** Administrative group N is the affinity named "N". */
function affinityNames(mask: number): string[] {
  return [...Array(32).keys()].filter((bit) => (mask >>> bit) & 1).map(String);
}
