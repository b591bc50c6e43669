import { SrteError } from "#network";

type Write = (fields: object, message: string) => void;

export interface Log {
  readonly debug: Write;
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}

const LEVELS = ["debug", "info", "warn", "error", "silent"];

export const SILENT_LOG: Log = { debug() {}, info() {}, warn() {}, error() {} };

/** JSON lines on standard error. pino is loaded here, so that commands which never log do not pay for it. */
export async function openLog(level = "info"): Promise<Log> {
  if (!LEVELS.includes(level)) {
    throw new SrteError("INVALID_ARGUMENT", `unknown log level "${level}"; the levels are ${LEVELS.join(", ")}`);
  }
  const { pino } = await import("pino");
  return pino<never>(
    { level, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    // A write for each line would take longer than many a call. What is left is written at exit.
    pino.destination({ dest: 2, sync: false, minLength: 4_096, periodicFlush: 100 }),
  );
}
