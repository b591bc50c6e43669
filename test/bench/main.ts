import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { AREA_SECTIONS } from "./areas/index.js";
import { Audit, loadReference } from "./audit.js";
import { CLUSTER_SECTIONS } from "./cluster/index.js";
import { openDataset, type Series } from "./dataset.js";
import { faults } from "./faults.js";
import { generateDataset } from "./generated-data.js";
import { MINMAX_SECTIONS } from "./minmax/index.js";
import { PATH_SECTIONS } from "./paths/index.js";
import { routers } from "./pcep/routers.js";
import { PLANNING_SECTIONS } from "./planning/index.js";
import { PLAN_SECTIONS } from "./plans/index.js";
import { reading } from "./reading.js";
import { refusals } from "./refusals.js";
import { hardware, type Measure, markdown, measureTable } from "./report.js";
import type { Context, Section } from "./section.js";

const SECTIONS: readonly Section[] = [
  ...MINMAX_SECTIONS,
  ...PLAN_SECTIONS,
  ...PATH_SECTIONS,
  ...CLUSTER_SECTIONS,
  ...AREA_SECTIONS,
  ...PLANNING_SECTIONS,
  reading,
  routers,
  faults,
  refusals,
];
const NAMES = SECTIONS.map(({ name }) => name).join(", ");

interface Flags {
  readonly data?: string;
  readonly reference?: string;
  readonly srteLs?: string;
  readonly best2cop?: string;
  readonly released?: string;
  readonly networks?: string;
  readonly slow?: boolean;
}

const print = (block: string) => console.log(`${block}\n`);

function chooseSections(names: readonly string[]): readonly Section[] {
  if (names.length === 0) return SECTIONS;
  return names.map((name) => {
    const section = SECTIONS.find((known) => known.name === name);
    if (!section) throw new Error(`there is no section "${name}"; the sections are ${NAMES}`);
    return section;
  });
}

async function openContext(flags: Flags, scratch: string): Promise<Context> {
  const reference = flags.reference === undefined ? undefined : await loadReference(flags.reference);
  const folder = flags.data ?? process.env.SRTE_DATA;
  const { generated, zoo, rocketfuel } = folder ? openDataset(folder) : generateDataset(scratch);
  const filter = flags.networks?.toLowerCase().split(",");
  const wants = (network: string) => filter?.includes(network.toLowerCase()) ?? true;
  const wanted = ([first]: Series) => wants(first.network);
  return {
    data: { generated, zoo: zoo.filter(wanted), rocketfuel: rocketfuel.filter(wanted) },
    audit: new Audit(reference, (message) => console.error(`WRONG RESULT: ${message}`)),
    scratch,
    srteLs: flags.srteLs,
    best2cop: flags.best2cop,
    released: flags.released,
    slow: flags.slow ?? false,
    wants,
    progress: (message) => console.error(message),
  };
}

async function runSections(sections: readonly Section[], context: Context): Promise<void> {
  const { data, audit } = context;
  print(hardware());
  if (data.generated) print("No data folder was given, so these are generated networks. The targets are for REPETITA.");
  const measures: Measure[] = [];
  for (const { name, title, run } of sections) {
    const findings = await run({ ...context, progress: (message) => context.progress(`${name}: ${message}`) });
    measures.push(...findings.measures);
    print(`## ${title}`);
    for (const block of [...findings.tables.map(markdown), ...(findings.notes ?? [])]) print(block);
  }
  if (measures.length > 0) print(`## Targets\n\n${markdown(measureTable(measures))}`);
  if (audit.failures.length > 0) {
    print(`## FAILED\n\n${audit.failures.map((failure) => `- ${failure}`).join("\n")}`);
    throw new Error(`${audit.failures.length} of ${audit.checks} checks found a wrong result`);
  }
  print(`All ${audit.checks} checks passed, by replay${audit.reference ? " and by the outside evaluator" : ""}.`);
}

const command = new Command("npm run bench --")
  .description("Prints Markdown tables on standard output, and progress on standard error.")
  .argument("[section...]", `${NAMES} (default: all)`)
  .option("--data <dir>", "REPETITA data (default: $SRTE_DATA, or generated networks)")
  .option("--reference <file>", "an outside evaluator that rescores every result too")
  .option("--srte-ls <file>", "a built srte-ls binary to compare with")
  .option("--best2cop <file>", "a built BEST2COP binary to compare with")
  .option("--released <dir>", "a compiled checkout of an earlier release to compare with")
  .option("--networks <names>", "only these networks, separated by commas")
  .option("--slow", "also run the comparisons that take many minutes")
  .parse();

const scratch = mkdtempSync(join(tmpdir(), "srte-bench-"));
try {
  await runSections(chooseSections(command.args), await openContext(command.opts<Flags>(), scratch));
} catch (caught) {
  console.error(`bench: ${caught instanceof Error ? caught.message : caught}`);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
