import { type NoPath, NoPathReason } from "#api";
import { formatDelay } from "#network";
import { type Bounds, bestLabel, type FrontTable, MAX_DEPTH, metricOf, NO_LABEL, type Objective } from "#solvers/dclc";

/** What a head-end could reach without the query's bounds, from which a missing path is explained. */
export interface UnboundedFronts {
  /** Fronts of any depth, delay and cost. */
  readonly table: FrontTable;
  /** Why `table` has nothing for the destination. It is called only in that case. */
  cause(): "unreachable" | "constraints" | "labels" | "constraints-or-labels" | "bounds";
}

type Explanation = Omit<NoPath, "from" | "to" | "query">;

const UNBOUNDED: Bounds = { maxSegments: MAX_DEPTH, maxDelayUs: Infinity, maxCost: Infinity };

export function explainNoPath({ table, cause }: UnboundedFronts, destination: number, bounds: Bounds): Explanation {
  const least = (objective: Objective, within: Bounds): number | undefined => {
    const label = bestLabel(table, destination, within, objective);
    return label === NO_LABEL ? undefined : metricOf(table, label, objective);
  };
  const { maxSegments, maxDelayUs } = bounds;
  const fewest = least("segments", UNBOUNDED);
  if (fewest === undefined) return withoutAnyList(cause(), maxSegments);

  const relaxed = {
    leastDelayUs: maxDelayUs < Infinity ? least("delay", { ...bounds, maxDelayUs: Infinity }) : undefined,
    leastCost: least("cost", { ...bounds, maxCost: Infinity }),
    leastSegments: least("segments", { ...bounds, maxSegments: MAX_DEPTH }),
  };
  const { leastCost, leastSegments } = relaxed;
  const deeper = leastSegments === undefined ? "" : `; ${segments(leastSegments)} would meet the other bounds`;
  const explain = (reason: NoPathReason, message: string): Explanation => ({ reason, message, ...relaxed });
  if (leastSegments !== undefined && leastSegments <= maxSegments) {
    const message = `a list of ${segments(leastSegments)} meets the bounds, but the routers on it cannot impose its parts`;
    return explain(NoPathReason.NO_PATH_REASON_MAX_SEGMENTS, message);
  }
  if (fewest > maxSegments) {
    const message = `every path needs at least ${segments(fewest)}, and the limit is ${maxSegments}`;
    return explain(NoPathReason.NO_PATH_REASON_MAX_SEGMENTS, message + (leastSegments === fewest ? "" : deeper));
  }
  const within = `within ${segments(maxSegments)}`;
  if (leastCost === undefined) {
    const fastest = formatDelay(least("delay", { ...UNBOUNDED, maxSegments }) ?? 0);
    return explain(NoPathReason.NO_PATH_REASON_MAX_DELAY, `the least delay ${within} is ${fastest}${deeper}`);
  }
  const andDelay = maxDelayUs < Infinity ? ` and ${formatDelay(maxDelayUs)}` : "";
  return explain(NoPathReason.NO_PATH_REASON_MAX_COST, `the least cost ${within}${andDelay} is ${leastCost}${deeper}`);
}

function withoutAnyList(cause: ReturnType<UnboundedFronts["cause"]>, maxSegments: number): Explanation {
  switch (cause) {
    case "unreachable":
      return { reason: NoPathReason.NO_PATH_REASON_UNREACHABLE, message: "no route leads there" };
    case "constraints":
      return { reason: NoPathReason.NO_PATH_REASON_CONSTRAINTS, message: "the constraints rule out every path" };
    case "labels":
      return {
        reason: NoPathReason.NO_PATH_REASON_CONSTRAINTS,
        message: "missing labels rule out every path; check the SIDs and the SRGB sizes",
      };
    case "constraints-or-labels":
      return {
        reason: NoPathReason.NO_PATH_REASON_CONSTRAINTS,
        message: "the constraints, or missing labels, rule out every path",
      };
    case "bounds":
      return {
        reason: NoPathReason.NO_PATH_REASON_MAX_SEGMENTS,
        message: `no path of ${segments(maxSegments)} or fewer meets the bounds`,
      };
  }
}

function segments(count: number): string {
  return `${count} segment${count === 1 ? "" : "s"}`;
}
