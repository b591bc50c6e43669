import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { type CallOptions, type SrteClient, UpdateNetworkResponse } from "#api";
import { MAX_FILE_BYTES, parseTed } from "#formats";
import { type ErrorCode, SrteError, type TopologySpec } from "#network";
import { EXIT, usageError } from "../../exit-codes.js";
import { readOptionsOf } from "../../input/files.js";
import { count, percent } from "../../output/display.js";
import { printJsonLine, printLines, warn } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";
import type { SyncFlags } from "./flags.js";
import { type Difference, differenceBetween } from "./topology-difference.js";

const COMMAND_TIMEOUT_MS = 60_000;
/** Errors that trying again cannot cure. */
const PERMANENT_ERRORS: readonly ErrorCode[] = ["UNAUTHENTICATED", "PERMISSION_DENIED", "UNIMPLEMENTED"];

/** The program that prints the TED could not be run. */
class CannotRunError extends SrteError {
  constructor(file: string, systemCode: string) {
    super("INVALID_ARGUMENT", `cannot run ${file} (${systemCode})`);
  }
}

/** Keeps a stored network in step with a router's TED, of which `program` prints a dump. */
export function sync(name: string, program: readonly string[], flags: SyncFlags): Promise<number> {
  return callOnce(flags, async (client, options) => {
    const synchronizer = new TedSynchronizer(name, flags, client, options);
    let lastProblem: string | undefined;
    for (let attempt = 0; ; attempt++) {
      let problem: string | undefined;
      try {
        problem = await synchronizer.apply(await readDump(program, flags, options.signal));
      } catch (caught) {
        const error = SrteError.from(caught);
        // A program that fails to run the first time is probably misspelt.
        const isPermanent = PERMANENT_ERRORS.includes(error.code) || (attempt === 0 && error instanceof CannotRunError);
        if (flags.once || options.signal?.aborted || isPermanent) throw caught;
        problem = error.message;
      }
      if (problem && problem !== lastProblem) warn(`${problem}; the stored network is left as it is`);
      if (flags.once) return problem ? EXIT.noSolution : EXIT.success;
      lastProblem = problem;
      await sleep(flags.interval, undefined, options);
    }
  });
}

type Dump = ReturnType<typeof parseTed>;

async function readDump(
  [file, ...args]: readonly string[],
  flags: SyncFlags,
  signal: AbortSignal | undefined,
): Promise<Dump> {
  const { stdout } = await promisify(execFile)(file, args, {
    signal,
    timeout: COMMAND_TIMEOUT_MS,
    killSignal: "SIGKILL",
    maxBuffer: MAX_FILE_BYTES,
  }).catch((caught) => {
    const { code, killed, stderr = "" } = caught as { code?: string | number; killed?: boolean; stderr?: string };
    if (typeof code === "string") throw new CannotRunError(file, code);
    throw new SrteError(
      "UNAVAILABLE",
      killed
        ? `${file} took over a minute`
        : `${file} failed with status ${code}: ${stderr.trim().split("\n")[0].slice(0, 200)}`,
    );
  });
  try {
    return parseTed(stdout, readOptionsOf(flags));
  } catch (caught) {
    throw usageError(`the output of ${file}: ${SrteError.from(caught).message}`);
  }
}

/** Decides which dumps of the TED can be trusted, and stores how they differ from the stored network. */
class TedSynchronizer {
  /** When each inconsistency of the last dump was first seen. */
  private firstSeenAt = new Map<string, number>();
  private lastNotices = "";
  private hasPrinted = false;

  constructor(
    private readonly name: string,
    private readonly flags: SyncFlags,
    private readonly client: SrteClient,
    private readonly options: CallOptions,
  ) {}

  /** Resolves to why nothing was stored, or to nothing if the stored network now matches the dump. */
  async apply({ topology, oneWay, notices }: Dump): Promise<string | undefined> {
    const stored = await this.client.topology
      .getNetwork({ name: this.name }, this.options)
      .catch((caught) => (SrteError.from(caught).code === "NOT_FOUND" ? undefined : Promise.reject(caught)));
    const difference = differenceBetween(stored?.topology ?? { nodes: [], links: [] }, topology, new Set(oneWay));

    const refusal = reasonToRefuse(topology, difference, this.flags.maxLoss);
    if (refusal) {
      this.firstSeenAt.clear();
      return refusal;
    }
    const now = performance.now();
    this.firstSeenAt = new Map(difference.inconsistencies.map((each) => [each, this.firstSeenAt.get(each) ?? now]));
    for (const [inconsistency, seenAt] of this.firstSeenAt) {
      if (now - seenAt < this.flags.settleTime) return `the dump looks incomplete: ${inconsistency}`;
    }

    const noticeText = notices.join("; ");
    if (noticeText !== "" && noticeText !== this.lastNotices) warn(noticeText);
    this.lastNotices = noticeText;
    await this.store(difference, stored?.revision);
    return undefined;
  }

  /** `storedRevision` is undefined for a network that is not stored yet. */
  private async store({ changes, putNodes, putLinks }: Difference, storedRevision: number | undefined): Promise<void> {
    const { name, client, options } = this;
    const linkCount = putLinks.length + changes.length;
    if (storedRevision !== undefined && putNodes.length + linkCount === 0) {
      if (!this.hasPrinted) await this.print(storedRevision, "no change");
      return;
    }
    const { revision } = await (storedRevision === undefined
      ? client.topology.putNetwork({ name, topology: { nodes: putNodes, links: putLinks } }, options)
      : client.topology.updateNetwork(
          { name, expectedRevision: storedRevision, changes, putNodes, putLinks },
          options,
        ));
    await this.print(revision, `${count(putNodes.length, "node")} and ${count(linkCount, "link")} stored`);
  }

  private print(revision: number, outcome: string): Promise<void> {
    this.hasPrinted = true;
    const { name } = this;
    return this.flags.json
      ? printJsonLine(UpdateNetworkResponse.toJSON({ name, revision }))
      : printLines([`Network ${name}, revision ${revision}: ${outcome}`]);
  }
}

/** Why a dump is never stored, however long the router keeps giving it. */
function reasonToRefuse(dump: TopologySpec, { loss }: Difference, maxLoss: number): string | undefined {
  if (dump.links.length === 0) return "the dump has no links";
  if (loss > maxLoss) return `the dump would take ${percent(loss)} of the links down, which is over --max-loss`;
  return undefined;
}
