import { callCancelled, Topology } from "#api";
import { buildNetwork, type Network } from "#network";
import { type MsdLimits, splitWithinMsd } from "#queries/path";
import { SrGraph, type SrGraphData, srGraphBytes } from "#routing";
import { droppedSharedMemory, type TaskContext, type WorkerPool } from "#runtime";
import {
  type FrontQuery,
  FrontSolver,
  type Fronts,
  findDisjointPair,
  frontsBytes,
  type PairQuery,
} from "#solvers/dclc";
import { decodeInline, type Method } from "./requests.js";

export type PathPool = WorkerPool<typeof pathTasks>;

export interface SearchSpec extends FrontQuery {
  /** A wider search to try first, for the cache. It is given up if its fronts exceed the solver's size limits. */
  readonly wider?: FrontQuery | undefined;
}

export interface GraphJob {
  /** Identifies `data`, which arrives as a new object with each job. */
  readonly graphId: number;
  readonly data: SrGraphData;
}

export interface SearchJob extends GraphJob {
  readonly specs: readonly SearchSpec[];
  /** A counter that the threads share: the index of the next spec that none has taken. */
  readonly next: Int32Array;
}

export interface SearchResult {
  readonly found: readonly { readonly spec: number; readonly fronts: Fronts }[];
  readonly buildMs: number;
  readonly totalMs: number;
}

/** A job ends after this much time or output, so that other calls get a turn and answers can be sent. */
const JOB_MS = 400;
const JOB_BYTES = 32 * 2 ** 20;
const IDLE_MS = 5_000;

const now = (): number => performance.now();

/** The last graph's solver, whose buffers serve the next job too. */
let recent: { graphId: number; rows: SrGraph; solver: FrontSolver } | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let current: TaskContext | undefined;

function checkpoint(): void {
  if (current?.cancelled()) throw callCancelled();
}

function forgetGraph(): void {
  if (recent) droppedSharedMemory(srGraphBytes(recent.rows.data));
  recent = undefined;
}

function open({ graphId, data }: GraphJob, context: TaskContext): NonNullable<typeof recent> {
  current = context;
  clearTimeout(idleTimer);
  idleTimer = setTimeout(forgetGraph, IDLE_MS);
  if (recent?.graphId === graphId) return recent;
  forgetGraph();
  const rows = new SrGraph(data, now);
  recent = { graphId, rows, solver: new FrontSolver(rows, checkpoint) };
  return recent;
}

export const pathTasks = {
  decode: ({ method, bytes }: { method: Method; bytes: Uint8Array }) => decodeInline(method, bytes),

  readNetwork(topology: Uint8Array): Network {
    return buildNetwork(Topology.decode(topology));
  },

  search(job: SearchJob, context: TaskContext): SearchResult {
    const startedAt = now();
    const { rows, solver } = open(job, context);
    const found = [];
    rows.buildMs = 0;
    for (let bytes = 0; bytes < JOB_BYTES && (found.length === 0 || now() - startedAt < JOB_MS); ) {
      const spec = Atomics.add(job.next, 0, 1);
      if (spec >= job.specs.length) break;
      const { wider } = job.specs[spec];
      const fronts = (wider && solver.trySolve(wider)) ?? solver.solve(job.specs[spec]);
      found.push({ spec, fronts });
      bytes += frontsBytes(fronts);
      checkpoint();
    }
    return { found, buildMs: rows.buildMs, totalMs: now() - startedAt };
  },

  prepareRows(job: GraphJob & { readonly query: FrontQuery }, context: TaskContext): void {
    open(job, context).solver.prepareRows(job.query);
  },

  findPair(job: PairQuery & { readonly msdLimits: MsdLimits; readonly timeLimitMs: number }, context: TaskContext) {
    current = context;
    const startedAt = now();
    // Half of what is left to the deadline, so that a last step and the reply still fit.
    const limitMs = Math.min(job.timeLimitMs, ((context.deadline ?? Infinity) - Date.now()) / 2);
    const pair = findDisjointPair(job, {
      checkpoint,
      isOutOfTime: () => now() - startedAt > limitMs,
      canImpose: (list) => splitWithinMsd(job.graph, job.msdLimits, job.source, list) !== undefined,
    });
    return { ...pair, solveMs: now() - startedAt };
  },
};
