import { type FindPathRequest, type FindPathsRequest, type PathGoal, PathMetric, PathOptions } from "#api";
import { FieldError } from "#network";
import { type Bounds, MAX_DEPTH, type Objective } from "#solvers/dclc";

export interface Goal extends Bounds {
  readonly objective: Objective;
}

export interface Query {
  readonly index: number;
  /** Empty for every node. */
  readonly from: readonly string[];
  /** Empty for every other node. */
  readonly to: readonly string[];
  readonly goal: Goal;
  readonly wantsFront: boolean;
  /** The path of one of the query's fields in the request, for an error. */
  field(name: string, position?: number): string;
}

/** A request of any of the path methods, checked as far as it can be without its network. */
export interface PathRequest {
  readonly queries: readonly Query[];
  readonly options: PathOptions;
  readonly threads: number;
}

const DEFAULT_MAX_SEGMENTS = 10;
const MAX_BINDINGS = 32;
const DEFAULT_OPTIONS = PathOptions.fromPartial({});

const OBJECTIVES: ReadonlyMap<PathMetric, Objective> = new Map([
  [PathMetric.PATH_METRIC_UNSPECIFIED, "cost"],
  [PathMetric.PATH_METRIC_COST, "cost"],
  [PathMetric.PATH_METRIC_DELAY, "delay"],
  [PathMetric.PATH_METRIC_SEGMENTS, "segments"],
]);

export function parseFindPathRequest({ from, to, goal, options }: FindPathRequest): PathRequest {
  const field = (name: string) => name;
  const query = { index: 0, from: [from], to: [to], goal: readGoal(goal, field), wantsFront: false, field };
  return { queries: [query], options: readOptions(options), threads: Infinity };
}

/** With `isSingle`, errors name the fields of the FindPathRequest that it was made from. */
export function parseFindPathsRequest(
  { queries, options, threads = Infinity }: FindPathsRequest,
  isSingle = false,
): PathRequest {
  if (queries.length === 0) throw new FieldError("queries", "give at least one");
  if (threads < 1) throw new FieldError("threads", "must be 1 or more");
  const checked = queries.map(({ from, to, goal, front }, index): Query => {
    const field = (name: string, at?: number) =>
      isSingle ? name : `queries[${index}].${name}${at === undefined ? "" : `[${at}]`}`;
    return { index, from, to, goal: readGoal(goal, field), wantsFront: front, field };
  });
  return { queries: checked, options: readOptions(options), threads };
}

/** The first field that makes no sense in a network without delays, if any. */
export function fieldRequiringDelays({ queries, options }: PathRequest): string | undefined {
  for (const { goal, field } of queries) {
    if (goal.maxDelayUs < Infinity) return field("goal.maxDelayUs");
    if (goal.objective === "delay") return field("goal.minimize");
  }
  return options.delaySegments ? "options.delaySegments" : undefined;
}

function readGoal(goal: PathGoal | undefined, field: (name: string) => string): Goal {
  const { maxSegments = DEFAULT_MAX_SEGMENTS, maxDelayUs = Infinity, maxCost = Infinity } = goal ?? {};
  const objective = OBJECTIVES.get(goal?.minimize ?? PathMetric.PATH_METRIC_UNSPECIFIED);
  if (!objective) throw new FieldError(field("goal.minimize"), `there is no metric ${goal?.minimize}`);
  if (maxSegments < 1 || maxSegments > MAX_DEPTH) {
    throw new FieldError(field("goal.maxSegments"), `must be from 1 to ${MAX_DEPTH}, not ${maxSegments}`);
  }
  return { objective, maxSegments, maxDelayUs, maxCost };
}

function readOptions(options: PathOptions = DEFAULT_OPTIONS): PathOptions {
  if (options.maxBindings <= MAX_BINDINGS) return options;
  throw new FieldError("options.maxBindings", `must be at most ${MAX_BINDINGS}, not ${options.maxBindings}`);
}
