import { SrteError } from "#network";
import type { OptimizeFlags } from "./command.js";

/** The flag that sets each field of the request. */
const FLAGS: Readonly<Record<string, string>> = {
  timeLimitMs: "--time-limit (in ms)",
  network: "--network",
  demandSet: "--demand-set",
  target: "--target",
  maxSegments: "--max-segments",
  failedLinks: "--fail-link",
  maxIterations: "--max-iterations",
  threads: "--threads",
  gap: "--gap",
  alpha: "--alpha",
  beta: "--beta",
};

/** A service's error starts with the request's field. The user gave a flag or a file, so name that instead. */
export function blameInput(error: SrteError, flags: OptimizeFlags): SrteError {
  const [, path, problem] = /^([\w.[\]]+): (.*)$/s.exec(error.message) ?? [];
  const source = path === undefined ? undefined : sourceOf(path, flags);
  return source === undefined ? error : new SrteError(error.code, `${source}: ${problem}`, { cause: error });
}

function sourceOf(path: string, flags: OptimizeFlags): string | undefined {
  const inFile = path.replace(/^initialRoutes/, "routes");
  const [field] = inFile.split(/[.[]/);
  if (Object.hasOwn(FLAGS, field)) return FLAGS[field];
  const files = new Map([
    ["nodes", flags.topology],
    ["links", flags.topology],
    ["demands", flags.demands],
    ["routes", flags.initial],
  ]);
  const file = files.get(field);
  return file === undefined ? undefined : `${file}: ${inFile}`;
}
