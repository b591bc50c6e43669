import { once } from "node:events";
import { resolve } from "node:path";
import { LIMITS, quote, SrteError } from "#network";
import { type Protection, Tokens } from "#runtime";
import { type ServeOptions, serveSuite } from "#services/suite";
import { usageError } from "../../exit-codes.js";
import { printJson, printLines } from "../../output/terminal.js";
import { isSwitchedOn, natsOptions, readKeyPair, readSettingFile } from "../../session/connection.js";
import { checkAddress } from "../../session/session.js";
import { withStopSignal } from "../../session/signals.js";
import type { ServeFlags } from "./flags.js";

const EXIT_AFTER_MS = 1_000;

export async function serve(services: readonly string[], flags: ServeFlags): Promise<undefined> {
  const options: ServeOptions = {
    ...protectionOf(flags),
    services: services.length > 0 ? services : (process.env.SRTE_SERVICES?.match(/[^\s,]+/g) ?? []),
    listen: flags.listen && checkAddress("--listen", flags.listen),
    metricsListen: flags.metricsListen && checkAddress("--metrics-listen", flags.metricsListen),
    insecure: isSwitchedOn(flags.insecure, "SRTE_INSECURE"),
    nats: natsOptions(flags),
    dataDirectory: resolve(flags.data),
    areas: flags.areas === undefined ? undefined : areaList(flags.areas),
    areasText: flags.areas,
    threads: flags.threads,
    without: flags.without,
    keepRevisions: flags.keepRevisions,
    pathCacheBytes: flags.pathCacheMib && flags.pathCacheMib * 2 ** 20,
    drainMs: flags.drainTime,
    logLevel: flags.logLevel,
    pcepListen: flags.pcepListen && checkAddress("--pcep-listen", flags.pcepListen),
    pcep: {
      network: flags.pcepNetwork,
      allow: flags.pcepAllow,
      maxSessions: flags.pcepMaxSessions,
      maxRate: flags.pcepMaxRate,
      keepaliveS: flags.pcepKeepalive,
    },
  };
  await withStopSignal(async (signal) => {
    const { address: listening, metricsAddress: metrics, pcepAddress: pcep, close } = await serveSuite(options);
    try {
      const lines = [
        `srte listening on ${listening}`,
        ...(metrics ? [`metrics on ${metrics}`] : []),
        ...(pcep ? [`pcep on ${pcep}`] : []),
      ];
      await (flags.json ? printJson({ listening, metrics, pcep }) : printLines(lines));
      if (!signal.aborted) await once(signal, "abort");
    } finally {
      await close();
    }
  }).finally(exitSoon);
}

/** The NATS client leaks the socket of each attempt to reach a frozen server, and those would keep the process alive. */
function exitSoon(): void {
  setTimeout(() => process.exit(), EXIT_AFTER_MS).unref();
}

const MAX_AREAS = 10_000;

function areaList(text: string): number[] {
  const areas = new Set<number>();
  for (const range of text.split(",")) {
    const match = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(range);
    const first = Number(match?.[1]);
    const last = Number(match?.[2] ?? first);
    // Text that does not match gives NaN, which fails this test too.
    if (!(first <= last && last <= LIMITS.area))
      throw usageError(`--areas: expected numbers and ranges such as 1-40,55, not ${quote(range)}`);
    if (areas.size + last - first >= MAX_AREAS)
      throw usageError(`--areas: names over ${MAX_AREAS} areas; leave it out for all`);
    for (let area = first; area <= last; area++) areas.add(area);
  }
  return [...areas];
}

function protectionOf(flags: ServeFlags): Protection {
  const [certificate, key] = readKeyPair("--tls-cert", flags.tlsCert, "--tls-key", flags.tlsKey);
  const clientCa = readSettingFile("--tls-client-ca", flags.tlsClientCa);
  if (clientCa && !certificate) throw usageError("--tls-client-ca needs --tls-cert and --tls-key");
  const tls = certificate && key && { certificate, key, clientCa };
  const text = readSettingFile("--tokens", flags.tokens)?.toString();
  try {
    return { tls, tokens: text === undefined ? undefined : new Tokens(text) };
  } catch (caught) {
    throw usageError(`${flags.tokens}: ${SrteError.from(caught).message}`);
  }
}
