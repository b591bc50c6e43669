import { isDeepStrictEqual } from "node:util";
import {
  type CallOptions,
  FindDisjointPathsResponse,
  FindPathResponse,
  FindPathsResponse,
  Path,
  type SrteClient,
} from "#api";
import { EXIT } from "../../exit-codes.js";
import { attributeToInput } from "../../input/origins.js";
import { describeRevision } from "../../output/describe.js";
import { moreRows, SHOWN_ROWS } from "../../output/display.js";
import { JsonPrinter } from "../../output/json-printer.js";
import { writeReport } from "../../output/report.js";
import { isOutputClosed, printLines, printResponse, warn } from "../../output/terminal.js";
import { withSession } from "../../session/session.js";
import { printWatch } from "../../session/watch.js";
import { describeMargin, describeNoPath, describePair, describePaths, describeUnavailable } from "./describe.js";
import type { PathFlags } from "./flags.js";
import { batchRequest, DISJOINTNESS, originsOf, pairRequest } from "./request.js";

type Work = (client: SrteClient, options: CallOptions) => Promise<number | undefined>;

/** A table's columns are as wide as their cells, so a long one is printed in blocks of this many rows. */
const TABLE_ROWS = 20_000;

export function path(flags: PathFlags): Promise<number | undefined> {
  const prepare = flags.watch ? watch : flags.disjoint ? disjoint : batch;
  return withSession(
    flags,
    async (session) => {
      const work = await prepare(flags);
      return session.call(work).catch((caught) => Promise.reject(attributeToInput(caught, originsOf(flags))));
    },
    ["path"],
  );
}

async function batch(flags: PathFlags): Promise<Work> {
  const request = await batchRequest(flags);
  return async (client, options) => {
    const json = new JsonPrinter();
    const whole = FindPathsResponse.fromPartial({});
    const flushTable = async () => whole.paths.length > 0 && printLines(describePaths(whole.paths.splice(0)));
    const reported: Path[] = [];
    let pathCount = 0;
    for await (const { part = whole } of client.path.streamPaths({ request }, options)) {
      if (!flags.json && !whole.timing && part.network) await printLines(describeRevision(part.network));
      Object.assign(whole, {
        timing: part.timing,
        marginUs: part.marginUs,
        network: part.network,
        unavailableAreas: part.unavailableAreas,
      });
      if (flags.report) reported.push(...part.paths);
      pathCount += part.paths.length;
      whole.noPaths.push(...part.noPaths);
      if (flags.json) await json.append("paths", part.paths.map(Path.toJSON));
      else if (whole.paths.push(...part.paths) >= TABLE_ROWS) await flushTable();
      if (isOutputClosed() && !flags.report) return EXIT.success;
    }
    const { noPaths, marginUs } = whole;
    if (flags.json) await json.end(FindPathsResponse.toJSON(whole) as object);
    else {
      await flushTable();
      const lines = [
        ...noPaths.slice(0, SHOWN_ROWS).map(describeNoPath),
        ...moreRows(noPaths.length, "--json lists all"),
      ];
      if (lines.length > 0) await printLines(lines);
    }
    const warnings = [
      ...(marginUs > 0 ? [describeMargin(marginUs)] : []),
      ...(whole.unavailableAreas.length > 0 ? [describeUnavailable(whole.unavailableAreas)] : []),
    ];
    for (const warning of warnings) warn(warning);
    const notices = [...warnings, ...noPaths.slice(0, SHOWN_ROWS).map(describeNoPath)];
    await writeReport(flags, { client, options, sources: request, used: whole }, (report, subject) =>
      report.pathPage(subject, reported, { notices, isFlat: flags.flat === true }),
    );
    // Among all destinations, some out of reach are part of the answer.
    return noPaths.length > 0 && (flags.to || pathCount === 0) ? EXIT.noSolution : EXIT.success;
  };
}

async function disjoint(flags: PathFlags): Promise<Work> {
  const request = await pairRequest(flags, "--disjoint");
  const disjointness = flags.disjoint && DISJOINTNESS[flags.disjoint];
  return async (client, options) => {
    const pair = await client.path.findDisjointPaths({ request, disjointness, timeLimitMs: flags.timeLimit }, options);
    await printResponse(flags, FindDisjointPathsResponse, pair, describePair);
    await writeReport(flags, { client, options, sources: request, used: pair }, (report, subject) =>
      report.pathPage(subject, pair.paths, { notices: describePair(pair).slice(-1), isFlat: true }),
    );
    return pair.paths.length > 0 ? EXIT.success : EXIT.noSolution;
  };
}

async function watch(flags: PathFlags): Promise<Work> {
  const request = await pairRequest(flags, "--watch");
  return (client, options) =>
    printWatch<FindPathResponse>(flags, options, {
      async *open(last) {
        const minRevision = last?.network?.revision ?? flags.minRevision;
        for await (const { result } of client.path.watchPath({ request: { ...request, minRevision } }, options)) {
          const isRepeat = isDeepStrictEqual([result?.path, result?.noPath], [last?.path, last?.noPath]);
          last = undefined;
          if (result && !isRepeat) yield result;
        }
      },
      toJSON: FindPathResponse.toJSON,
      describe: ({ path: found, noPath, network, marginUs, unavailableAreas }) => [
        ...describeRevision(network),
        ...(noPath ? [describeNoPath(noPath)] : describePaths(found ? [found] : [])),
        ...(unavailableAreas.length > 0 ? [describeUnavailable(unavailableAreas)] : []),
        ...(marginUs > 0 ? [describeMargin(marginUs)] : []),
      ],
    });
}
