import { isDeepStrictEqual } from "node:util";
import {
  type CallOptions,
  FindDisjointPathsResponse,
  FindPathResponse,
  FindPathsResponse,
  type Path,
  type SrteClient,
} from "#api";
import { EXIT } from "../../exit-codes.js";
import { attributeToInput } from "../../input/origins.js";
import { describeRevision } from "../../output/describe.js";
import { SHOWN_ROWS } from "../../output/display.js";
import { writeReport } from "../../output/report.js";
import { isOutputClosed, printResponse, warn } from "../../output/terminal.js";
import { withSession } from "../../session/session.js";
import { printWatch } from "../../session/watch.js";
import { describeMargin, describeNoPath, describePair, describePaths, describeUnavailable } from "./describe.js";
import type { PathFlags } from "./flags.js";
import { PathJsonPrinter, PathTablePrinter } from "./printers.js";
import { batchRequest, DISJOINTNESS, originsOf, pairRequest } from "./request.js";

type Work = (client: SrteClient, options: CallOptions) => Promise<number | undefined>;

export function path(flags: PathFlags): Promise<number | undefined> {
  return withSession(
    flags,
    async (session) => {
      const work = await prepare(flags);
      return session.call(work).catch((caught) => Promise.reject(attributeToInput(caught, originsOf(flags))));
    },
    ["path"],
  );
}

/** Reads the input, and returns the call to make. */
function prepare(flags: PathFlags): Promise<Work> {
  if (flags.watch) return watch(flags);
  return flags.disjoint ? disjoint(flags) : batch(flags);
}

async function batch(flags: PathFlags): Promise<Work> {
  const request = await batchRequest(flags);
  return async (client, options) => {
    const printer = flags.json ? new PathJsonPrinter() : new PathTablePrinter();
    // The response without its paths, which are printed as they arrive and kept only for a report.
    const summary = FindPathsResponse.fromPartial({});
    const reported: Path[] = [];
    let pathCount = 0;
    for await (const { part } of client.path.streamPaths({ request }, options)) {
      if (!part) continue;
      summary.timing = part.timing;
      summary.marginUs = part.marginUs;
      summary.network = part.network;
      summary.unavailableAreas = part.unavailableAreas;
      summary.noPaths.push(...part.noPaths);
      if (flags.report) reported.push(...part.paths);
      pathCount += part.paths.length;
      await printer.add(part);
      if (isOutputClosed() && !flags.report) return EXIT.success;
    }
    await printer.end(summary);

    const { noPaths, marginUs, unavailableAreas } = summary;
    const warnings = [
      ...(marginUs > 0 ? [describeMargin(marginUs)] : []),
      ...(unavailableAreas.length > 0 ? [describeUnavailable(unavailableAreas)] : []),
    ];
    for (const warning of warnings) warn(warning);
    const notices = [...warnings, ...noPaths.slice(0, SHOWN_ROWS).map(describeNoPath)];
    await writeReport(flags, { client, options, sources: request, used: summary }, (report, input) =>
      report.pathPage(input, reported, { notices, isFlat: flags.flat === true }),
    );
    // Without --to, destinations that have no path are no failure, as long as one has.
    return noPaths.length > 0 && (flags.to || pathCount === 0) ? EXIT.noSolution : EXIT.success;
  };
}

async function disjoint(flags: PathFlags): Promise<Work> {
  const request = await pairRequest(flags, "--disjoint");
  const disjointness = flags.disjoint && DISJOINTNESS[flags.disjoint];
  return async (client, options) => {
    const pair = await client.path.findDisjointPaths({ request, disjointness, timeLimitMs: flags.timeLimit }, options);
    await printResponse(flags, FindDisjointPathsResponse, pair, describePair);
    await writeReport(flags, { client, options, sources: request, used: pair }, (report, input) =>
      report.pathPage(input, pair.paths, { notices: describePair(pair).slice(-1), isFlat: flags.flat === true }),
    );
    return pair.paths.length > 0 ? EXIT.success : EXIT.noSolution;
  };
}

async function watch(flags: PathFlags): Promise<Work> {
  const request = await pairRequest(flags, "--watch");
  return (client, options) =>
    printWatch<FindPathResponse>(flags, options, {
      async *open(last) {
        // Not the last revision seen: a store that was restored from a copy no longer has it.
        const minRevision = last ? undefined : flags.minRevision;
        for await (const { result } of client.path.watchPath({ request: { ...request, minRevision } }, options)) {
          // A reopened watch starts with the current path, which was printed already unless it has changed.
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
