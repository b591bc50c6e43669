import { basename } from "node:path";
import type { CallOptions, RevisionRef, SrteClient } from "#api";
import type * as Report from "#web";
import type { Sources } from "../input/sources.js";
import { writeOutput } from "./file.js";
import { note } from "./terminal.js";

interface ReportInput {
  readonly client: SrteClient;
  readonly options: CallOptions;
  readonly sources: Sources;
  /** The stored revisions that the result was computed on. */
  readonly used: { readonly network?: RevisionRef | undefined; readonly demandSet?: RevisionRef | undefined };
}

/** Writes the HTML page that `--report` asks for, if it does. */
export async function writeReport(
  flags: { readonly report?: string; readonly topology?: string },
  { client, options, sources, used }: ReportInput,
  build: (report: typeof Report, input: Report.ReportInput) => Report.PageData,
): Promise<void> {
  if (flags.report === undefined) return;
  const report = await import("#web");
  const topology = sources.topology ??
    (await client.topology.getNetwork(used.network ?? {}, options)).topology ?? { nodes: [], links: [] };
  const stored =
    used.demandSet && (await client.topology.getDemandSet({ ...used.demandSet, network: used.network?.name }, options));
  const name = used.network
    ? `${used.network.name}, revision ${used.network.revision}`
    : basename(flags.topology ?? "");
  const input = report.reportInputOf(name, topology, (stored ?? sources.demands)?.demands ?? []);
  await writeOutput("--report", flags.report, report.renderPage(build(report, input)));
  note(`wrote ${flags.report}`);
}
