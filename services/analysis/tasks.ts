import { decodeRequest, encodeResponse, type MessageType, SERVICES } from "#api";
import type { TaskContext } from "#runtime";
import type { Shard } from "./sweep-shard.js";

type Work<Request, Response> = (
  request: Request,
  context: TaskContext,
  report: (progress: Response) => void,
) => Promise<Response>;

/** Its code is loaded on first use, so that a command pays only for its own solver. */
function task<Request, Response>(
  { requestType, responseType }: { requestType: MessageType<Request>; responseType: MessageType<Response> },
  load: () => Promise<Work<Request, Response>>,
) {
  return async (input: Uint8Array, context: TaskContext<Uint8Array>): Promise<Uint8Array> => {
    const encode = (response: Response) => encodeResponse(responseType, response);
    const work = await load();
    return encode(
      await work(decodeRequest(requestType, input), context, (progress) => context.report(encode(progress))),
    );
  };
}

const { methods } = SERVICES.optimizer;

export const analysisTasks = {
  evaluate: task(methods.evaluate, async () => (await import("./evaluate.js")).evaluate),
  sweepShard: async (shard: Shard, context: TaskContext) =>
    (await import("./sweep-shard.js")).sweepShard(shard, context),
  findThroughput: task(methods.findThroughput, async () => (await import("./throughput.js")).findThroughput),
  findStrata: task(methods.findStrata, async () => (await import("./strata.js")).findStrata),
  replayAdmission: task(methods.replayAdmission, async () => (await import("./replay.js")).replayAdmission),
  simulateAdmission: task(methods.simulateAdmission, async () => (await import("./simulation.js")).simulateAdmission),
};
