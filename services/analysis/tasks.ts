import { decodeRequest, encodeResponse, type MessageType, SERVICES } from "#api";
import type { TaskContext } from "#runtime";
import type { Shard } from "./sweep-shard.js";

type Handler<Request, Response> = (
  request: Request,
  context: TaskContext,
  report: (progress: Response) => void,
) => Promise<Response>;

/** A handler on encoded messages. Its code is imported on first use, so that a command loads only its own solver. */
function lazyTask<Request, Response>(
  { requestType, responseType }: { requestType: MessageType<Request>; responseType: MessageType<Response> },
  load: () => Promise<Handler<Request, Response>>,
) {
  return async (input: Uint8Array, context: TaskContext<Uint8Array>): Promise<Uint8Array> => {
    const encode = (response: Response) => encodeResponse(responseType, response);
    const handler = await load();
    const request = decodeRequest(requestType, input);
    return encode(await handler(request, context, (progress) => context.report(encode(progress))));
  };
}

// These methods were released as part of OptimizerService, and keep their names there.
const { methods } = SERVICES.optimizer;

export const analysisTasks = {
  evaluate: lazyTask(methods.evaluate, async () => (await import("./evaluate.js")).evaluate),
  sweepShard: async (shard: Shard, context: TaskContext) =>
    (await import("./sweep-shard.js")).sweepShard(shard, context),
  findThroughput: lazyTask(methods.findThroughput, async () => (await import("./throughput.js")).findThroughput),
  findStrata: lazyTask(methods.findStrata, async () => (await import("./strata.js")).findStrata),
  replayAdmission: lazyTask(methods.replayAdmission, async () => (await import("./replay.js")).replayAdmission),
  simulateAdmission: lazyTask(
    methods.simulateAdmission,
    async () => (await import("./simulation.js")).simulateAdmission,
  ),
};
