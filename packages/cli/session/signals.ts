import { constants } from "node:os";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

export class Interrupted extends Error {
  /** 128 plus the signal's number, as a shell reports it. */
  readonly exitCode: number;

  constructor(signal: NodeJS.Signals) {
    super(`cancelled by ${signal}`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

/** Lets `work` wind down on the first SIGINT or SIGTERM, which aborts with Interrupted. A second one ends the process. */
export async function withStopSignal<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const release = () => {
    for (const name of STOP_SIGNALS) process.off(name, stop);
  };
  const stop = (name: NodeJS.Signals) => {
    release();
    controller.abort(new Interrupted(name));
  };
  for (const name of STOP_SIGNALS) process.on(name, stop);
  try {
    return await work(controller.signal);
  } finally {
    release();
  }
}
