import { type Policy, type PolicyRow, PolicyState, PolicyStatus } from "#api";
import type { Labels } from "#protocols/pcep";
import { type Chore, steer } from "../pcep/delegations.js";
import type { Model, Wish } from "../../packages/queries/policy/ted.js";
import { choose, type Outcome } from "../../packages/queries/policy/compute-paths.js";
import { NAME_PREFIX } from "./policy-table.js";
import { isAwaited, type Order, type ReportedPath, type Router } from "../pcep/pcc-session.js";
import { depthWithin } from "../pcep/attributes.js";

const {
  POLICY_STATE_PENDING: PENDING,
  POLICY_STATE_INSTALLED: INSTALLED,
  POLICY_STATE_NO_PATH: NO_PATH,
  POLICY_STATE_FAILED: FAILED,
  POLICY_STATE_DELETING: DELETING,
} = PolicyState;
const OPERATIONAL = ["down", "up", "active", "going down", "going up"];

export function statusWithoutRouter(isDeleting: boolean, detail: string, labels: readonly number[] = []): PolicyStatus {
  return PolicyStatus.fromPartial({ state: isDeleting ? DELETING : PENDING, detail, labels: [...labels] });
}

function troubleWith(order: Order | undefined): string | undefined {
  const hint = order?.kind === "create" ? "; it may have a policy of its own with this colour and endpoint" : "";
  return order?.refusal ?? (order?.wasIgnored ? `the router does not answer${hint}` : undefined);
}

/** Brings one router in line with one stored policy. */
export class Intent implements Chore {
  readonly row: PolicyRow;
  readonly policy: Policy;
  readonly wish: Wish | undefined;
  /** After `finish`: what the row should become, or undefined if it should go. */
  next: PolicyRow | undefined;
  private readonly model: Model;
  private readonly router: Router;
  private readonly terms: Wish | undefined;
  private readonly name: string;
  private readonly isBlocked: boolean;

  /** `isBlocked` while another policy with its ends and colour is still being removed. */
  constructor(model: Model, router: Router, row: PolicyRow, policy: Policy, isBlocked: boolean) {
    const [source, destination] = [policy.from, policy.to].map((name) => model.network.nodes.find(name));
    const goal = {
      minimize: 0,
      ...policy.goal,
      maxSegments: depthWithin(router.maxSegments, policy.goal?.maxSegments ?? (policy.segments.length || undefined)),
    };
    this.model = model;
    this.router = router;
    this.row = row;
    this.next = row;
    this.isBlocked = isBlocked;
    this.policy = policy;
    this.name = NAME_PREFIX + policy.name;
    this.terms =
      source === undefined || destination === undefined
        ? undefined
        : { source, destination, goal, constraints: policy.constraints };
    this.wish = row.deleting || policy.segments.length > 0 ? undefined : this.terms;
  }

  finish(outcome: Outcome | undefined): void {
    const { row, router, name, terms } = this;
    const path = router.named(name);
    if (row.deleting) this.remove();
    else if (path && !this.ownPath())
      this.report(FAILED, `the router has a path named ${name} that is not this suite's`);
    else if (!router.peer.stateful?.instantiate || !router.peer.stateful.update || router.maxSegments === 0)
      this.report(FAILED, "the router does not take SR policies from a PCE");
    else if (outcome?.kind === "unknown") this.report(FAILED, outcome.reason);
    else {
      const labels =
        terms &&
        (outcome ? choose(this.model, terms, path && router.expectedLabels(path), outcome) : this.plannedLabels(terms));
      if (labels && terms) this.install(terms, labels);
      else {
        if (path) router.remove(path);
        const reason = terms ? this.faultOfPlan(terms) : "an end has left the network";
        this.report(NO_PATH, outcome?.kind === "none" ? outcome.reason : reason);
      }
    }
  }

  /** A name alone proves nothing: a path that no PCE created and that leads elsewhere is someone else's. */
  private ownPath(): ReportedPath | undefined {
    const path = this.row.initiated ? this.router.named(this.name) : undefined;
    return path && (path.isCreated || !this.leadsElsewhere(path)) ? path : undefined;
  }

  private leadsElsewhere({ ends }: ReportedPath): boolean {
    const endpoint = this.terms && this.model.addresses[this.terms.destination];
    return Boolean(endpoint && ends && ends.destination !== "0.0.0.0" && ends.destination !== endpoint);
  }

  private plannedLabels(terms: Wish): Labels | undefined {
    const list = this.model.listOf(this.policy.segments);
    const labels = list && this.model.labelsOf(terms.source, list);
    return labels && this.model.judge(terms, labels) ? labels : undefined;
  }

  private faultOfPlan({ goal }: Wish): string {
    return this.policy.segments.length > goal.maxSegments
      ? `the router takes only ${goal.maxSegments} of the plan's labels`
      : "the plan's list is broken or too slow";
  }

  private install(terms: Wish, labels: Labels): void {
    const { router, name } = this;
    const path = router.named(name);
    const [source, destination] = [terms.source, terms.destination].map((node) => this.model.addresses[node]);
    const removal = path && router.orderFor(path.id);
    const isLeaving = (removal?.kind === "remove" && !removal.refusal) || (path && this.leadsElsewhere(path));
    const isThere = path?.isDelegated && !isLeaving && steer(router, path, labels);
    // One that is on its way out must be gone before it is created again.
    if (path && isLeaving) router.remove(path);
    else if (path && !path.isDelegated) router.reclaim(path);
    else if (!path && source && destination && this.row.initiated && !this.isBlocked)
      router.create(name, { source, destination }, this.policy.color, labels);
    const refusal =
      path || (source && destination) ? troubleWith(router.orderFor(path?.id ?? name)) : "an end has no address";
    if (isThere) this.report(INSTALLED, "");
    else this.report(refusal ? FAILED : PENDING, refusal ?? "waiting for the router's report", true);
  }

  private remove(): void {
    const { router, name } = this;
    const path = this.ownPath();
    if (path) router.remove(path);
    // A path that is being created would be left behind.
    if (path || isAwaited(router.orderFor(name)))
      this.report(DELETING, router.orderFor(path?.id ?? name)?.refusal ?? "waiting for the router's report");
    else this.next = undefined;
  }

  private report(state: PolicyState, detail: string, initiated = this.row.initiated): void {
    const path = this.ownPath();
    const status = {
      state,
      detail,
      labels: path?.labels.filter((label) => label >= 0) ?? [],
      operational: OPERATIONAL[path?.state ?? -1] ?? "",
    };
    this.next = { ...this.row, initiated, policy: { ...this.policy, status } };
  }
}
