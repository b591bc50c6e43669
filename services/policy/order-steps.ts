import { type CallOptions, ChangeOrder, type PolicyChange } from "#api";
import { SrteError } from "#network";
import type { DemandGroup } from "./demand-groups.js";
import type { Dependencies } from "./dependencies.js";
import type { LoadedPlan } from "./load-plan.js";
import type { MovingTraffic, OrderedMoves, PolicyTraffic } from "./order-task.js";
import { policyNameOf } from "./plan-policies.js";
import type { Transition } from "./transition.js";

/** Puts a transition's changes into steps, each of which is safe once the steps before it are complete. */
export async function orderSteps(
  deps: Dependencies,
  plan: LoadedPlan,
  groups: readonly DemandGroup[],
  { unconfirmed, unawaited, moves, staying }: Transition,
  options: CallOptions,
): Promise<{ steps: PolicyChange[][]; order: ChangeOrder }> {
  // Routers steer by colour, so a policy carries the demands that have its colour now, whichever it was made for.
  const demandsByPolicy = new Map<string, string[]>();
  for (const group of moves.length > 0 ? groups : []) {
    const name = policyNameOf(group);
    demandsByPolicy.set(name, [...(demandsByPolicy.get(name) ?? []), ...group.demands.map((demand) => demand.name)]);
  }
  const demandsOf = (name: string) => demandsByPolicy.get(name) ?? [];
  const loaded = moves.filter(({ change }) => demandsByPolicy.has(change.name));
  const moving = loaded.map(({ change, ...move }) => ({ ...move, demands: demandsOf(change.name) }));
  const others = Array.from(staying, ([name, list]) => ({ demands: demandsOf(name), before: list, after: list }));
  const ordered = await orderMoves(deps, plan, moving, others, options);

  const steps = ordered.steps.map((step) => step.map((at) => loaded[at].change));
  // A policy whose colour no demand has any more goes in the last step, so that no successor comes after it.
  const idle = moves.flatMap(({ change }) => (demandsByPolicy.has(change.name) ? [] : change));
  if (idle.length > 0) steps.push([...(steps.pop() ?? []), ...idle]);
  if (unconfirmed.length > 0) steps.unshift(unconfirmed);
  if (unawaited.length > 0) steps[0] = [...unawaited, ...(steps[0] ?? [])];
  const { safe, overloads } = ordered;
  return { steps, order: ChangeOrder.fromPartial({ safe, steps: steps.length, overloads }) };
}

async function orderMoves(
  { pool }: Dependencies,
  { ted, demandSet }: LoadedPlan,
  moving: readonly MovingTraffic[],
  staying: readonly PolicyTraffic[],
  options: CallOptions,
): Promise<OrderedMoves> {
  const inOneStep = { steps: moving.length > 0 ? [moving.map((_, at) => at)] : [], overloads: [] };
  if (moving.length < 2 || !demandSet) return { ...inOneStep, safe: true };
  try {
    return await pool.run("orderMoves", { network: ted.reference, demandSet, moving, staying }, options);
  } catch (caught) {
    // A plan may be stored for a network that is too large for its loads to be worked out.
    if (SrteError.from(caught).code !== "RESOURCE_EXHAUSTED") throw caught;
    return { ...inOneStep, safe: false };
  }
}
