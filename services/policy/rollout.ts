import { type DeploymentProgress, type Policy, type PolicyChange, PolicyRow, type Rollout } from "#api";
import { quote } from "#network";
import { DEPLOYMENT_KEY, type EditedRows, ROLLOUT_KEY, type Rows, stepKey } from "./policy-table.js";
import { addRefusals } from "./refusals.js";
import { hasFailed, isConfirmed, rowFor, rowToDelete } from "./rows.js";

type RowSource = Pick<Rows, "get">;

/** What one replica knows beyond the table. */
export interface RolloutContext {
  /** The replica's id and the head-ends that have a session with it. Undefined if it has no southbound. */
  readonly sessions: { readonly replica: string; readonly headEnds: readonly string[] } | undefined;
  /** How many live replicas have a southbound. */
  readonly southbounds: number;
  readonly networkRevision: number;
  /** The `wait` of an earlier outcome, if it has lasted for the step's time limit. */
  readonly overdueWait: string | undefined;
}

export type RolloutOutcome =
  | { readonly kind: "complete" }
  /** The step is complete, but the order of the others may no longer be safe. */
  | { readonly kind: "reorder" }
  /** `wait` stays the same until the routers confirm something. */
  | { readonly kind: "waiting"; readonly wait: string; readonly rollout: Rollout };

/** Drops the steps of an earlier rollout, and makes the first of the new ones. */
export function startRollout(
  rows: EditedRows,
  settings: Pick<Rollout, "id" | "networkRevision" | "stepTimeoutMs" | "headEnds" | "refusingHeadEnds">,
  steps: readonly PolicyChange[][],
): void {
  const earlier = rows.get(ROLLOUT_KEY)?.rollout;
  for (let step = earlier?.step ?? 1; step <= (earlier?.steps ?? 0); step++) rows.set(stepKey(step), undefined);
  rows.set(ROLLOUT_KEY, undefined);
  if (steps.length === 0) return;
  for (const [at, changes] of steps.entries()) rows.set(stepKey(at + 1), { ...EMPTY_ROW, step: { changes } });
  startStep(rows, { ...settings, step: 1, steps: steps.length, replicas: [], stopReason: "" });
}

/** Goes on for as many steps as need no waiting. Any replica may do so, since the table holds all of the state. */
export function advanceRollout(rows: EditedRows, context: RolloutContext): RolloutOutcome {
  addSessions(rows, context);
  for (let rollout = rolloutIn(rows); rollout; rollout = rolloutIn(rows)) {
    const { step, steps, replicas, stopReason, networkRevision } = rollout;
    const isOverdue = waitOf(rows, rollout) === context.overdueWait;
    if (isOverdue) markOverdue(rows, rollout);
    const { unconfirmed, awaited, givenUp } = openChanges(rows, rollout);
    // A head-end has no session only if no replica has one with it.
    const lacksReplicas = unconfirmed.length > 0 && replicas.length < context.southbounds;
    if (awaited.length > 0 || lacksReplicas) {
      stopIfDue(rows, rollout, awaited, isOverdue);
      return { kind: "waiting", wait: waitOf(rows, rollout), rollout: rolloutIn(rows) ?? rollout };
    }
    const isOutdated = networkRevision < context.networkRevision || rows.get(DEPLOYMENT_KEY)?.deployment?.outdated;
    if (step < steps && (stopReason || isOutdated || givenUp.length > 0)) return { kind: "reorder" };
    rows.set(stepKey(step), undefined);
    if (step < steps) startStep(rows, { ...rollout, step: step + 1 });
    else rows.set(ROLLOUT_KEY, undefined);
  }
  return { kind: "complete" };
}

export function stopRollout(rows: EditedRows, stopReason: string): void {
  const rollout = rolloutIn(rows);
  if (rollout && rollout.stopReason !== stopReason) store(rows, { ...rollout, stopReason });
}

export function rolloutIn(rows: RowSource): Rollout | undefined {
  return rows.get(ROLLOUT_KEY)?.rollout;
}

export function progressOf(rows: RowSource): DeploymentProgress | undefined {
  const rollout = rolloutIn(rows);
  if (!rollout) return undefined;
  const { step, steps, stopReason } = rollout;
  return { step, steps, stopReason, waitingFor: headEndsOf(openChanges(rows, rollout).awaited) };
}

/** The policies that later steps will store. */
export function policiesToCome(rows: RowSource): Policy[] {
  const { step = 0, steps = 0 } = rolloutIn(rows) ?? {};
  const later = Array.from({ length: steps - step }, (_, at) => changesOf(rows, step + at + 1));
  return later.flat().flatMap(({ policy }) => policy ?? []);
}

const EMPTY_ROW = PolicyRow.fromPartial({});

function store(rows: EditedRows, rollout: Rollout): void {
  rows.set(ROLLOUT_KEY, { ...EMPTY_ROW, rollout });
}

function changesOf(rows: RowSource, step: number): readonly PolicyChange[] {
  return rows.get(stepKey(step))?.step?.changes ?? [];
}

function startStep(rows: EditedRows, rollout: Rollout): void {
  store(rows, rollout);
  for (const { name, policy } of changesOf(rows, rollout.step)) {
    const row = rows.get(name);
    rows.set(name, policy ? rowFor(policy, row) : row && rowToDelete(row));
  }
}

function addSessions(rows: EditedRows, { sessions }: RolloutContext): void {
  const rollout = rolloutIn(rows);
  if (!rollout || !sessions) return;
  const headEnds = [...new Set([...rollout.headEnds, ...sessions.headEnds])];
  const replicas = [...new Set([...rollout.replicas, sessions.replica])];
  if (headEnds.length + replicas.length === rollout.headEnds.length + rollout.replicas.length) return;
  store(rows, { ...rollout, headEnds, replicas });
}

/** `givenUp` are the changes that have failed on a router which was known to refuse. They stop nothing. */
function openChanges(rows: RowSource, { step, headEnds, refusingHeadEnds }: Rollout) {
  const unconfirmed = changesOf(rows, step).filter(({ name, unawaited }) => {
    const row = rows.get(name);
    return !unawaited && row !== undefined && !isConfirmed(row);
  });
  const isAwaited = new Set(headEnds);
  const isRefusing = new Set(refusingHeadEnds);
  const isGivenUp = ({ name, headEnd }: PolicyChange) => isRefusing.has(headEnd) && hasFailed(rows.get(name));
  const awaited = unconfirmed.filter((change) => isAwaited.has(change.headEnd) && !isGivenUp(change));
  return { unconfirmed, awaited, givenUp: unconfirmed.filter(isGivenUp) };
}

function waitOf(rows: RowSource, rollout: Rollout): string {
  return `${rollout.id} ${rollout.step} ${openChanges(rows, rollout).awaited.map(({ name }) => name)}`;
}

function markOverdue(rows: EditedRows, rollout: Rollout): void {
  const { awaited } = openChanges(rows, rollout);
  const reason = `the router ${noAnswer(rollout)}`;
  addRefusals(rows, new Map(awaited.flatMap(({ policy }) => (policy ? [[policy, reason]] : []))));
  for (const { name } of awaited) {
    const row = rows.get(name);
    if (row && !hasFailed(row)) rows.set(name, { ...row, overdue: true });
  }
}

function noAnswer({ stepTimeoutMs }: Rollout): string {
  return `did not answer within ${stepTimeoutMs / 1_000} s`;
}

function headEndsOf(changes: readonly PolicyChange[]): string[] {
  return [...new Set(changes.map(({ headEnd }) => headEnd))].sort();
}

function stopIfDue(rows: EditedRows, rollout: Rollout, awaited: readonly PolicyChange[], isOverdue: boolean): void {
  const refused = awaited.find(({ name }) => rows.get(name)?.refused);
  if (refused) {
    const { name, headEnd, policy } = refused;
    const detail = rows.get(name)?.policy?.status?.detail;
    stopRollout(rows, `${quote(headEnd)} did not ${policy ? "take" : "remove"} ${name}: ${detail}`);
  } else if (isOverdue && !rollout.stopReason) {
    const [first, ...others] = headEndsOf(awaited);
    const silent = first === undefined ? "a pcep replica" : quote(first);
    stopRollout(rows, `${silent}${others.length > 0 ? ` and ${others.length} more` : ""} ${noAnswer(rollout)}`);
  }
}
