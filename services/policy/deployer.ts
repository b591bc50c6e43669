import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import {
  type CallOptions,
  createServiceClient,
  type DeployPlanRequest,
  DeployPlanResponse,
  type RevisionRef,
  SERVICES,
} from "#api";
import { SrteError } from "#network";
import { ReconcileLoop, type Round, type Southbound, type Ted } from "#queries/policy";
import { followForever, KeyedQueue, tableClient, watchNewestVersion } from "#runtime";
import type { Dependencies } from "./dependencies.js";
import { checkDeployRequest, type DeployCause, deploy, draftPolicies } from "./deploy.js";
import { idOf, loadPlan } from "./load-plan.js";
import { DEPLOYMENT_KEY, EditedRows, ROLLOUT_KEY, TABLE } from "./policy-table.js";
import { endRefusals, markOutdated } from "./refusals.js";
import { advanceRollout, type RolloutContext, type RolloutOutcome, stopRollout } from "./rollout.js";

/** Nothing announces that a replica has died or that the demands have changed, so it looks this often while that matters. */
const POLL_MS = 1_000;

/** Deploys plans: on request, and from then on each one that is installed. Every replica takes the steps that are due. */
export class Deployer {
  private readonly deps: Dependencies;
  private readonly southbound: Southbound | undefined;
  private readonly replica = randomUUID();
  private readonly loop: ReconcileLoop<never>;
  /** Keeps this replica from taking a step while it orders new ones. */
  private readonly queue = new KeyedQueue();
  private timer: NodeJS.Timeout | undefined;
  private isDeploying = false;
  /** The deployed plan that was last found to be the installed one. Undefined after any news of plans. */
  private newestPlan: number | undefined;
  /** Each replica times a wait by its own clock, so a restart gives the routers their full time to come back. */
  private waiting: { readonly wait: string; dueAtMs: number; stopReason: string } | undefined;
  /** What the refusals that the network or the demands caused were last checked against. */
  private reviewed: { readonly ted: Ted; readonly demandSet: RevisionRef | undefined } | undefined;
  /** The newest revision that is known to have the same ends and colours as the deployed one. */
  private sameDemands: { readonly deployed: RevisionRef; readonly revision: number } | undefined;

  constructor(deps: Dependencies, southbound: Southbound | undefined) {
    this.deps = deps;
    this.southbound = southbound;
    this.loop = new ReconcileLoop({
      log: deps.log,
      subject: "the deployment",
      loadTed: deps.loadTed,
      isIdle: () => !this.isDeploying,
      reconcile: (round) => this.queue.run(TABLE, () => this.reconcile(round)),
    });
  }

  /** Answers DeployPlan. */
  async deployPlan(request: DeployPlanRequest, options: CallOptions): Promise<DeployPlanResponse> {
    checkDeployRequest(request);
    const work = () => this.deploy(request, options);
    return (await (request.dryRun ? work() : this.queue.run(TABLE, work))) ?? DeployPlanResponse.fromPartial({});
  }

  /** Resolves once `signal` fires. */
  async run(signal: AbortSignal): Promise<void> {
    const { bus, log, network, table } = this.deps;
    async function* watchPlans() {
      // The network may be stored later, or deleted and stored again.
      for await (const version of watchNewestVersion(bus, network, signal)) {
        try {
          if (version) yield* createServiceClient(SERVICES.plans, bus).watchPlans({ network }, { signal });
        } catch (caught) {
          if (SrteError.from(caught).code !== "NOT_FOUND") throw caught;
        }
      }
    }
    const onPlan = () => {
      this.newestPlan = undefined;
      this.loop.wake();
    };
    const watchTable = () => tableClient(bus).watchTable({ network, table: TABLE }, { signal });
    const onNotice = async ({ heads }: { heads: readonly { sequence: number }[] }) => {
      this.isDeploying =
        heads.some(({ sequence }) => sequence > 0) &&
        (await table.transact((rows) => rows.has(DEPLOYMENT_KEY) || rows.has(ROLLOUT_KEY), { signal }));
      this.loop.wake();
    };
    await Promise.all([
      this.loop.run(signal),
      followForever("the plans", watchPlans, onPlan, signal, log),
      followForever("the deployment", watchTable, onNotice, signal, log),
    ]);
    clearTimeout(this.timer);
  }

  private async reconcile({ ted, options }: Round<never>): Promise<void> {
    clearTimeout(this.timer);
    try {
      await this.deployNewerPlan(options);
      await this.reviewDemands(options);
    } finally {
      // A plan that cannot be deployed must not keep the one before it from ending.
      await this.takeSteps(ted, options);
    }
    await this.reviewRefusals(ted, options);
  }

  private async deployNewerPlan(options: CallOptions): Promise<void> {
    const { bus, network } = this.deps;
    const deployed = (await this.readDeployment(options))?.plan;
    if (deployed === undefined || deployed === this.newestPlan) return;
    this.newestPlan = deployed;
    try {
      const { plan } = await createServiceClient(SERVICES.plans, bus).getPlan({ network }, options);
      if (idOf(plan) > deployed) await this.deploy("newer plan", options);
    } catch (caught) {
      this.newestPlan = undefined;
      throw caught;
    }
  }

  /** Has the plan deployed again once demands may have come or gone, or have other ends or colours. */
  private async reviewDemands(options: CallOptions): Promise<void> {
    const { bus, network, table } = this.deps;
    const { demandSet: deployed, outdated } = (await this.readDeployment(options)) ?? {};
    if (!deployed) return;
    this.wakeIn(POLL_MS);
    if (outdated) return;
    const { revision: knownRevision } =
      this.sameDemands && isDeepStrictEqual(this.sameDemands.deployed, deployed) ? this.sameDemands : deployed;
    try {
      const topology = createServiceClient(SERVICES.topology, bus);
      const { revision, partial } = await topology.getDemandSet(
        { network, name: deployed.name, knownRevision },
        options,
      );
      if (partial || revision === knownRevision) this.sameDemands = { deployed, revision };
      else await table.transact((rows, edits) => markOutdated(new EditedRows(rows, edits)), options);
    } catch (caught) {
      if (SrteError.from(caught).code !== "NOT_FOUND") throw caught;
    }
  }

  private async takeSteps(ted: Ted, options: CallOptions): Promise<void> {
    const { table } = this.deps;
    const { waiting } = this;
    const overdueWait = waiting && performance.now() >= waiting.dueAtMs ? waiting.wait : undefined;
    const context = { ...this.contextOf(ted), overdueWait };
    const outcome = await table.transact(
      (rows, edits) => advanceRollout(new EditedRows(rows, edits), context),
      options,
    );
    // Only once, or a refusal that a new session has ended would come back at once.
    if (waiting && overdueWait) waiting.dueAtMs = Infinity;
    this.timeWait(outcome);
    if (outcome.kind === "waiting") return;
    if (outcome.kind === "complete" && !(await this.readDeployment(options))?.outdated) return;
    try {
      await this.deploy("reorder", options);
    } catch (caught) {
      const reason = `the remaining steps cannot be ordered: ${SrteError.from(caught).message}`;
      await table.transact((rows, edits) => stopRollout(new EditedRows(rows, edits), reason), options);
      throw caught;
    }
  }

  private timeWait(outcome: RolloutOutcome): void {
    if (outcome.kind !== "waiting") {
      this.waiting = undefined;
      return;
    }
    const { wait, rollout } = outcome;
    const { step, stepTimeoutMs, stopReason } = rollout;
    if (stopReason && stopReason !== this.waiting?.stopReason) {
      this.deps.log.warn({ step, details: stopReason }, "the deployment has stopped");
    }
    const dueAtMs = this.waiting?.wait === wait ? this.waiting.dueAtMs : performance.now() + stepTimeoutMs;
    this.waiting = { wait, dueAtMs, stopReason };
    this.wakeIn(Math.min(POLL_MS, dueAtMs - performance.now()));
  }

  /** Ends the refusals whose cause has left the network or the demands. */
  private async reviewRefusals(ted: Ted, options: CallOptions): Promise<void> {
    const { deps } = this;
    if (!(await this.readDeployment(options))?.refused.some(({ headEnd }) => !headEnd)) return;
    if (!this.waiting) this.wakeIn(POLL_MS);
    if (this.reviewed?.ted === ted && (await this.isNewest(this.reviewed.demandSet, options))) return;

    const rows = await deps.table.read(options);
    const refusals = rows.get(DEPLOYMENT_KEY)?.deployment?.refused ?? [];
    const plan = await loadPlan(deps, rows, { plan: 0, dryRun: false, stop: false }, options);
    const remaining = new Set(draftPolicies(rows, plan, refusals, undefined).refusals.flatMap((it) => it.demands));
    const ended = new Set(refusals.flatMap(({ demands }) => demands).filter((name) => !remaining.has(name)));
    await deps.table.transact((newest, edits) => {
      endRefusals(new EditedRows(newest, edits), (it) => !it.headEnd && it.demands.some((name) => ended.has(name)));
    }, options);
    this.reviewed = { ted: plan.ted, demandSet: plan.demandSet };
  }

  private async isNewest(demandSet: RevisionRef | undefined, options: CallOptions): Promise<boolean> {
    if (!demandSet) return false;
    const { bus, network } = this.deps;
    const wanted = { network, name: demandSet.name, knownRevision: demandSet.revision };
    const newest = await createServiceClient(SERVICES.topology, bus)
      .getDemandSet(wanted, options)
      .catch(() => undefined);
    return newest?.revision === demandSet.revision;
  }

  private async deploy(cause: DeployCause, options: CallOptions): Promise<DeployPlanResponse | undefined> {
    const response = await deploy(this.deps, cause, ({ ted }) => this.contextOf(ted), options);
    if (typeof cause !== "string" && cause.dryRun) return response;
    this.reviewed = undefined;
    if (response?.order?.safe === false) this.deps.log.warn({ plan: response.plan }, "deploying without a safe order");
    return response;
  }

  private contextOf(ted: Ted): RolloutContext {
    const { southbound, replica } = this;
    const { names } = ted.network.nodes;
    const headEnds = southbound && Array.from(southbound.headEnds(ted).keys(), (node) => names[node]);
    return {
      sessions: headEnds && { replica, headEnds },
      southbounds: this.deps.southboundCount(),
      networkRevision: ted.reference.revision,
      overdueWait: undefined,
    };
  }

  private readDeployment(options: CallOptions) {
    return this.deps.table.transact((rows) => rows.get(DEPLOYMENT_KEY)?.deployment, options);
  }

  private wakeIn(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.loop.wake(), Math.max(ms, 1));
  }
}
