import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { type CallOptions, type SrteClient, UpdateNetworkResponse } from "#api";
import { MAX_FILE_BYTES, parseTed } from "#formats";
import { SrteError } from "#network";
import { EXIT, usageError } from "../../exit-codes.js";
import { readOptionsOf } from "../../input/files.js";
import { count, percent } from "../../output/display.js";
import { printJsonLine, printLines, warn } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";
import type { SyncFlags } from "./flags.js";
import { differenceBetween } from "./topology-difference.js";

const COMMAND_TIMEOUT_MS = 60_000;
/** These will not pass by themselves. */
const FATAL = ["UNAUTHENTICATED", "PERMISSION_DENIED", "UNIMPLEMENTED"];

export function sync(name: string, program: readonly string[], flags: SyncFlags): Promise<number> {
  return callOnce(flags, async (client, options) => {
    const follower = new Follower(name, flags, client, options);
    for (let [looks, lastWarning] = [0, ""]; ; looks++) {
      const warning = await readDump(program, flags, options.signal)
        .then((dump) => follower.take(dump))
        .catch((caught) => {
          const { code, message } = SrteError.from(caught);
          if (
            flags.once ||
            options.signal?.aborted ||
            FATAL.includes(code) ||
            (looks === 0 && message.startsWith("cannot run"))
          )
            throw caught;
          return message;
        });
      if (warning && warning !== lastWarning) warn(`${warning}; the stored network is left as it is`);
      if (flags.once) return warning ? EXIT.noSolution : EXIT.success;
      lastWarning = warning;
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
    if (typeof code === "string") throw usageError(`cannot run ${file} (${code})`);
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

/** Decides which dumps to believe, and stores their differences. */
class Follower {
  /** When each doubt that still stands first came up. */
  private doubtsSince = new Map<string, number>();
  private notices = "";
  private hasSpoken = false;

  constructor(
    private readonly name: string,
    private readonly flags: SyncFlags,
    private readonly client: SrteClient,
    private readonly options: CallOptions,
  ) {}

  /** Resolves to why nothing was stored, or to "" if the network now matches the dump. */
  async take({ topology, oneWay, notices }: Dump): Promise<string> {
    const { name, flags, client, options } = this;
    const found = await client.topology
      .getNetwork({ name }, options)
      .catch((caught) => (SrteError.from(caught).code === "NOT_FOUND" ? undefined : Promise.reject(caught)));
    const { inconsistencies, loss, ...edits } = differenceBetween(
      found?.topology ?? { nodes: [], links: [] },
      topology,
      new Set(oneWay),
    );
    const now = performance.now();
    const distrust =
      topology.links.length === 0
        ? "the dump has no links"
        : loss > flags.maxLoss
          ? `the dump would take ${percent(loss)} of the links down, which is over --max-loss`
          : "";
    this.doubtsSince = new Map(
      distrust ? [] : inconsistencies.map((doubt) => [doubt, this.doubtsSince.get(doubt) ?? now]),
    );
    const fresh = [...this.doubtsSince].find(([, since]) => now - since < flags.settleTime);
    if (distrust || fresh) return distrust || `the dump looks incomplete: ${fresh?.[0]}`;

    if (notices.length > 0 && this.notices !== `${notices}`) warn(notices.join("; "));
    this.notices = `${notices}`;
    const [nodes, links] = [edits.putNodes.length, edits.putLinks.length + edits.changes.length];
    if (found && nodes + links === 0) {
      if (!this.hasSpoken) await this.say(found.revision, "no change");
      return "";
    }
    const { revision } = await (found
      ? client.topology.updateNetwork({ name, expectedRevision: found.revision, ...edits }, options)
      : client.topology.putNetwork({ name, topology: { nodes: edits.putNodes, links: edits.putLinks } }, options));
    await this.say(revision, `${count(nodes, "node")} and ${count(links, "link")} stored`);
    return "";
  }

  private say(revision: number, what: string): Promise<void> {
    this.hasSpoken = true;
    const { name } = this;
    return this.flags.json
      ? printJsonLine(UpdateNetworkResponse.toJSON({ name, revision }))
      : printLines([`Network ${name}, revision ${revision}: ${what}`]);
  }
}
