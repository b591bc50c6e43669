import { constants, getPriority, setPriority } from "node:os";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import type { Transport } from "#api";
import { SrteError } from "#network";
import { type FromWorker, fromFailure, movable, type StartTask, type ToWorker, toFailure } from "./protocol.js";

export interface TaskContext<Progress = never> {
  /** When the caller stops waiting, in milliseconds since the epoch. */
  readonly deadline: number | undefined;
  /** Other services, for unary calls. They end with the task's own call. */
  readonly bus: Transport;
  /** Cheap enough for an inner loop. A task that ignores it has its thread stopped. */
  cancelled(): boolean;
  /** Sends an interim value to `WorkerPool.stream`. */
  report(progress: Progress): void;
}

/** Inputs and results are plain data. Large byte arrays at their top level are moved, not copied. */
export type Tasks = Readonly<Record<string, (input: never, context: TaskContext<unknown>) => unknown>>;

interface PendingCall {
  resolve(response: Uint8Array): void;
  reject(error: SrteError): void;
}

/** The body of a pool's worker file. */
export function serveTasks(tasks: Tasks): void {
  if (!parentPort) throw new SrteError("INTERNAL", "a worker file was loaded on the main thread");
  if (workerData?.lowPriority) lowerThreadPriority();
  const port: MessagePort = parentPort;
  const send = (message: FromWorker, payload?: unknown) => port.postMessage(message, movable(payload));
  const pendingCalls = new Map<number, PendingCall>();
  let lastId = 0;

  const bus: Transport = {
    unary: (path, request) =>
      new Promise((resolve, reject) => {
        pendingCalls.set(++lastId, { resolve, reject });
        send({ kind: "call", id: lastId, path, request }, request);
      }),
    stream(path) {
      throw new SrteError("UNIMPLEMENTED", `a worker thread cannot call the stream ${path}`);
    },
  };

  async function run({ task, input, deadline, cancelFlag }: StartTask): Promise<void> {
    try {
      const value = await tasks[task](input as never, {
        deadline,
        bus,
        cancelled: () => Atomics.load(cancelFlag, 0) === 1,
        report: (progress) => send({ kind: "progress", value: progress }, progress),
      });
      send({ kind: "done", value }, value);
    } catch (caught) {
      send({ kind: "failed", failure: toFailure(caught) });
    }
  }

  port.on("message", (message: ToWorker) => {
    if (message.kind === "start") return void run(message);
    const pending = pendingCalls.get(message.id);
    pendingCalls.delete(message.id);
    if (message.kind === "response") pending?.resolve(message.response);
    else pending?.reject(fromFailure(message.failure));
  });
}

/** Linux keeps a priority for each thread. Elsewhere the call would slow the whole process. */
function lowerThreadPriority(): void {
  if (process.platform === "linux") setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
}
