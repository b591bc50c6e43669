import { execFile, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { builtFile } from "#runtime";
import type { Usage } from "./usage-probe.js";

export interface Finished {
  readonly stdout: string;
  readonly wallMs: number;
}

/** Blocks, so that the benchmark itself takes no processor time from what it measures. */
export function runProgram(program: string, args: readonly string[]): Finished & { readonly sideChannel: string } {
  const startedAt = performance.now();
  const { error, status, signal, stdout, stderr, output } = spawnSync(program, args, {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  const wallMs = performance.now() - startedAt;
  if (error) throw error;
  if (status !== 0) throw new Error(`${[program, ...args].join(" ")} ended with ${signal ?? status}\n${stderr}`);
  return { stdout, wallMs, sideChannel: output[3] ?? "" };
}

/** The real command line, with what its whole process used. */
export function runSrte(args: readonly string[]): Finished & Usage {
  const probe = new URL("usage-probe.js", import.meta.url).href;
  const command = ["--import", probe, builtFile("packages/cli/bin.js"), ...args];
  const { sideChannel, ...finished } = runProgram(process.execPath, command);
  return { ...finished, ...(JSON.parse(sideChannel) as Usage) };
}

/** A line of /proc/PID/status, or NaN where the system has none. VmHWM is the peak and VmRSS the present size. */
export function memoryMb(pid: number, field: "VmHWM" | "VmRSS"): number {
  try {
    const [, kilobytes] =
      new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8")) ?? [];
    return (Number(kilobytes) * 1024) / 1e6;
  } catch {
    return NaN;
  }
}

/** Another program, whose peak memory is read from outside every few milliseconds. */
export async function runWatched(program: string, args: readonly string[]): Promise<Finished & { peakRssMb: number }> {
  const startedAt = performance.now();
  // Otherwise glibc returns freed memory at once, and a program that frees much spends most of its time on page faults.
  const env = { ...process.env, MALLOC_TRIM_THRESHOLD_: `${2 ** 32}` };
  const running = promisify(execFile)(program, args, { maxBuffer: Infinity, env });
  let peakRssMb = NaN;
  const timer = setInterval(() => {
    peakRssMb = memoryMb(running.child.pid ?? 0, "VmHWM") || peakRssMb;
  }, 10);
  const { stdout, stderr } = await running.finally(() => clearInterval(timer));
  return { stdout: stdout + stderr, wallMs: performance.now() - startedAt, peakRssMb };
}
