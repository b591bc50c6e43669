import {
  decodeRequest,
  encodeResponse,
  OptimizeRequest,
  OptimizeResponse,
  StreamOptimizeRequest,
  StreamOptimizeResponse,
} from "#api";
import { FieldError } from "#network";
import type { TaskContext } from "#runtime";
import { finishBy } from "#runtime";
import type { Host, Problem, Settings, Solution } from "#solvers/minmax";
import { InterimSender } from "./interim-sender.js";
import { loadRequest, type ParsedRequest } from "./request.js";
import { writeResponse } from "./response.js";

export type Solver = (problem: Problem, settings: Settings, host: Host) => Solution;

/** The Optimize and StreamOptimize RPCs as a worker thread runs them, from encoded request to encoded response. */
export function optimizerTasks(solve: Solver) {
  return {
    async optimize(input: Uint8Array, context: TaskContext): Promise<Uint8Array> {
      const parsed = await readUnary(input, context);
      const solution = solve(parsed.problem, parsed.settings, hostFor(parsed, context));
      return encodeResponse(OptimizeResponse, writeResponse(parsed, solution));
    },

    async streamOptimize(input: Uint8Array, context: TaskContext<Uint8Array>): Promise<Uint8Array> {
      const parsed = await readStreaming(input, context);
      const encode = (solution: Solution, final: boolean) =>
        encodeResponse(StreamOptimizeResponse, { result: writeResponse(parsed, solution), final });
      const host = hostFor(parsed, context);
      const interims = new InterimSender((interim: Solution) => context.report(encode(interim, false)), host.now);
      const solution = solve(parsed.problem, parsed.settings, {
        ...host,
        onImprovement: (interim) => interims.offer(interim),
        cancelled() {
          // This is the only callback that a search makes regularly, so it also sends any plan that was held back.
          interims.flush();
          return context.cancelled();
        },
      });
      return encode(solution, true);
    },
  };
}

// Decoding has functions of its own so that the message, the largest object by far, is garbage during the search.

function readUnary(input: Uint8Array, { bus }: TaskContext): Promise<ParsedRequest> {
  return loadRequest(decodeRequest(OptimizeRequest, input), bus);
}

function readStreaming(input: Uint8Array, { bus }: TaskContext): Promise<ParsedRequest> {
  const { request } = decodeRequest(StreamOptimizeRequest, input);
  if (!request) throw new FieldError("request", "is required");
  return loadRequest(request, bus);
}

function hostFor({ problem }: ParsedRequest, { deadline, cancelled }: TaskContext): Host {
  // An estimate of how long the response takes to build and send.
  const responseMs = 0.001 * problem.traffic.count + 0.005 * problem.initialRoutes.size;
  return {
    now: () => performance.now(),
    cancelled,
    finishBy: deadline === undefined ? undefined : finishBy(deadline, responseMs),
  };
}
