import { type ChildProcess, spawn } from "node:child_process";
import { appendFileSync } from "node:fs";

const READY_WITHIN_MS = 60_000;
const KEPT_OUTPUT_LENGTH = 4_000;

export interface ChildOptions {
  /** The program and its arguments. */
  readonly command: readonly string[];
  /** What the program prints once it serves. */
  readonly ready: RegExp;
  readonly env?: NodeJS.ProcessEnv;
  /** Where its output is appended. */
  readonly logFile?: string | undefined;
  /** Sends standard error nowhere, so that reading it takes no time from a measurement. */
  readonly discardsStderr?: boolean;
  /** Called if it ends, once ready, without having been told to. */
  readonly onCrash?: (status: string) => void;
}

const running = new Set<ChildProcess>();

/** SIGKILL also ends a process that is frozen. */
export function killChildren(): void {
  for (const child of running) child.kill("SIGKILL");
}
process.on("exit", killChildren);

/** A server process that can be signalled, and started again once it has ended. */
export class Child {
  private readonly options: ChildOptions;
  private process: ChildProcess | undefined;
  private ended: Promise<void> = Promise.resolve();
  private isServing = false;

  constructor(options: ChildOptions) {
    this.options = options;
  }

  get pid(): number {
    return this.process?.pid ?? 0;
  }

  /** Resolves to the match of `ready`. If it rejects, the process has ended. */
  start(): Promise<RegExpExecArray> {
    const { command, ready, env, logFile, discardsStderr, onCrash } = this.options;
    const child = spawn(command[0], command.slice(1), {
      stdio: ["pipe", "pipe", discardsStderr ? "ignore" : "pipe"],
      env: { ...process.env, ...env },
    });
    this.process = child;
    running.add(child);
    this.ended = new Promise((resolve) => child.on("close", () => resolve()));
    const timer = setTimeout(() => child.kill("SIGKILL"), READY_WITHIN_MS);
    return new Promise((resolve, reject) => {
      let output = "";
      let match: RegExpExecArray | null = null;
      const read = (text: Buffer | string) => {
        if (logFile) appendFileSync(logFile, text);
        if (match) return;
        output = output.slice(-KEPT_OUTPUT_LENGTH) + text;
        match = ready.exec(output);
        if (!match) return;
        clearTimeout(timer);
        this.isServing = true;
        resolve(match);
      };
      child.stdout?.on("data", read);
      child.stderr?.on("data", read);
      child.on("error", (error) => read(`${error.message}\n`));
      child.on("close", (code, signal) => {
        clearTimeout(timer);
        running.delete(child);
        if (this.isServing) onCrash?.(`${signal ?? code}`);
        this.isServing = false;
        reject(new Error(`${command.join(" ")} ended with ${signal ?? code}: ${output.slice(-KEPT_OUTPUT_LENGTH)}`));
      });
    });
  }

  freeze(): void {
    this.process?.kill("SIGSTOP");
  }

  resume(): void {
    this.process?.kill("SIGCONT");
  }

  /** Resolves once the process has ended. */
  stop(signal: "SIGTERM" | "SIGKILL"): Promise<void> {
    this.isServing = false;
    this.process?.kill(signal);
    return this.ended;
  }
}
