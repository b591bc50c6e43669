import type { ChangeOrder, Route, Segment } from "#api";
import { quote } from "#network";
import { labelStack, segmentText } from "./describe.js";
import { count, delay, moreRows, percent, rate, SHOWN_ROWS, table } from "./display.js";

interface Column {
  readonly header: string;
  readonly alignment: "l" | "r";
  /** Undefined if the change has nothing to say here. A column in which none has is left out. */
  cell(change: Route): string | undefined;
}

const COLUMNS: readonly Column[] = [
  { header: "STEP", alignment: "r", cell: ({ effect }) => effect?.step.toString() },
  { header: "CHANGED DEMAND", alignment: "l", cell: ({ demand }) => demand },
  { header: "NEW SEGMENTS", alignment: "l", cell: ({ segments }) => segmentList(segments) },
  {
    header: "LABELS",
    alignment: "l",
    cell: ({ segments }) => (segments.some(({ label }) => label !== undefined) ? labelStack(segments) : undefined),
  },
  { header: "RELIEVES", alignment: "l", cell: ({ effect }) => effect?.relievedLink || undefined },
  {
    header: "BY",
    alignment: "r",
    cell: ({ effect }) => (effect?.relievedLink ? `${rate(effect.reliefMbps)}, ${percent(effect.relief)}` : undefined),
  },
  { header: "DELAY BEFORE", alignment: "r", cell: ({ effect }) => knownDelay(effect?.delayBeforeUs) },
  { header: "AFTER", alignment: "r", cell: ({ effect }) => knownDelay(effect?.delayAfterUs) },
];

/** The table of a plan's changes. `field` is the JSON field that has them all. */
export function describeChanges(changes: readonly Route[], field: string): string[] {
  if (changes.length === 0) return [];
  const shown = changes.slice(0, SHOWN_ROWS);
  const columns = COLUMNS.filter(({ cell }) => shown.some((change) => cell(change) !== undefined));
  const rows = shown.map((change) => columns.map(({ cell }) => cell(change) ?? "-"));
  const steps = changes.at(-1)?.effect?.step ?? 1;
  const inSteps = steps > 1 ? `, in ${count(steps, "step")}` : "";
  return [
    ...table(columns.map(({ alignment }) => alignment).join(""), [columns.map(({ header }) => header), ...rows]),
    ...moreRows(changes.length, `--json lists all as "${field}"${inSteps}`),
  ];
}

export function orderText(order: ChangeOrder): string {
  return `${count(order.steps, "step")}, ${unsafeOrderWarning(order).map((warning) => `but ${warning}`)[0] ?? "safe"}`;
}

export function unsafeOrderWarning(order: ChangeOrder | undefined): string[] {
  if (!order || order.safe) return [];
  const [worst, ...others] = order.overloads;
  const harm = worst ? `; the least harmful takes ${quote(worst.link)} to ${percent(worst.utilization)}` : "";
  const rest = others.length > 0 ? `, and overloads ${count(others.length, "more link")}` : "";
  return [`no safe order of the changes was found${harm}${rest}`];
}

function segmentList(segments: readonly Segment[]): string {
  if (segments.length === 0) return "(unroutable)";
  const list = segmentText(segments);
  return segments.length === 1 && segments[0].node !== undefined ? `${list} (IGP path)` : list;
}

function knownDelay(us: number | undefined): string | undefined {
  return us === undefined ? undefined : delay(us);
}
