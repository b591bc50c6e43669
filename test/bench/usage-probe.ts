// Preloaded into a measured process. At exit it writes what all its threads used to file descriptor 3.
import { existsSync, readFileSync, writeSync } from "node:fs";

export interface Usage {
  readonly peakRssMb: number;
  readonly cpuMs: number;
}

const STATUS = "/proc/self/status";

process.on("exit", () => {
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  // On Linux, maxRSS starts from the size of the parent process.
  const ownPeak = existsSync(STATUS) ? /^VmHWM:\s*(\d+)/m.exec(readFileSync(STATUS, "utf8"))?.[1] : undefined;
  const usage: Usage = {
    peakRssMb: (Number(ownPeak ?? maxRSS) * 1024) / 1e6,
    cpuMs: (userCPUTime + systemCPUTime) / 1e3,
  };
  writeSync(3, JSON.stringify(usage));
});
