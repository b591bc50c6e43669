import {
  busNameOf,
  type Call,
  Plan,
  PlanState,
  PlanSummary,
  type PutPlanRequest,
  pageOf,
  RollbackStoreServiceDefinition,
  type RouteRules,
  SERVICE_PARTS,
} from "#api";
import { FieldError, quote, SrteError } from "#network";
import { type Bus, defineService, type ProblemKind, type Service } from "#runtime";
import { newestOf } from "../history.js";
import { checkDemandSetName, checkName } from "../names.js";
import { existing, isSameNetwork, type NetworkRecord } from "../network-record.js";
import type { Repository } from "../repository.js";
import type { TopologyPool } from "../tasks.js";
import { createHoldService } from "./hold-service.js";
import {
  entryOf,
  installedEntry,
  type Staleness,
  situationOf,
  summaryOf,
  whyBaseIsStale,
  whyStale,
  withDecision,
  withPlan,
} from "./lifecycle.js";
import { checkReaction } from "./reaction.js";
import { contentAfter, differenceOf } from "./routes.js";

const MAX_CAUSE_LENGTH = 300;

export function createPlanServices(repository: Repository, pool: TopologyPool, bus: Bus): Service[] {
  function whyNoReaction(record: NetworkRecord): string {
    const situation = situationOf(record);
    if (!situation) return "";
    if (bus.replicaCount(busNameOf(SERVICE_PARTS.search)) === 0) return "no optimizer is running";
    if (situation.demandSet?.revision === 0) return `there is no demand set named ${quote(situation.demandSet.name)}`;
    return reported("reaction", record);
  }

  function reported(kind: ProblemKind, { name }: NetworkRecord): string {
    return bus.reactionProblems().find((problem) => problem.kind === kind && problem.subject === name)?.message ?? "";
  }

  async function checkRuleNames(network: string, rules: RouteRules, call: Call): Promise<void> {
    const { content } = await repository.readContent(network, (record) => ({
      key: newestOf(existing(record).topology).content,
    }));
    await pool.run("checkReactionRules", { topologyContent: content, rules }, call, network);
  }

  /** Plan 0 is the IGP alone. */
  async function readStored(network: string, id: number): Promise<{ content: Uint8Array; summary: PlanSummary }> {
    if (id === 0) return { content: new Uint8Array(), summary: PlanSummary.fromPartial({}) };
    return repository.readContent(network, (record) => {
      const entry = entryOf(record, id);
      return { key: entry.content, summary: summaryOf(record, entry) };
    });
  }

  async function readPlan(network: string, id: number): Promise<Plan> {
    const { content, summary } = await readStored(network, id);
    return { ...Plan.decode(content), summary };
  }

  async function putPlan(
    { plan, install, relative, reactionVersion, incarnation }: PutPlanRequest,
    staleness: Staleness,
    call: Call,
  ): Promise<PlanSummary> {
    if (!plan?.summary) throw new FieldError("plan.summary", "is required");
    const { network, demandSet, basePlan, cause } = plan.summary;
    const name = checkName("plan.summary.network.name", network?.name ?? "");
    const set = {
      name: checkDemandSetName("plan.summary.demandSet.name", demandSet?.name ?? ""),
      revision: demandSet?.revision ?? 0,
    };
    const { content, changedDemands } = contentAfter((await readStored(name, basePlan)).content, plan, relative);
    const summary = { ...plan.summary, demandSet: set, changedDemands, cause: cause.slice(0, MAX_CAUSE_LENGTH) };
    const stored = await repository.add(
      name,
      content,
      (record, key) => {
        if (incarnation !== "" && incarnation !== existing(record).incarnation) {
          throw new SrteError("ABORTED", "the plan is stale: the network was deleted and stored again");
        }
        const problem = staleness(existing(record), summary);
        if (problem) throw new SrteError("ABORTED", `the plan is stale: ${problem}`);
        const situation = situationOf(record);
        const isReaction = reactionVersion !== undefined;
        const isAnswered = situation?.handled && !situation.mayFollowUp;
        if (isReaction && (situation?.reactionVersion !== reactionVersion || isAnswered)) {
          throw new SrteError("ABORTED", "the plan is stale: the reaction has changed, or has been answered");
        }
        return withPlan(record, { summary, content: key, isReaction }, install, repository.keep);
      },
      call,
    );
    return entryOf(stored, stored.plans.lastId).summary;
  }

  async function decide(network: string, id: number, isApproved: boolean, call: Call) {
    const stored = await repository.update(
      checkName("network", network),
      (record) => withDecision(record, id, isApproved),
      call,
    );
    return { summary: entryOf(stored, id).summary };
  }

  const rollbacks = defineService(RollbackStoreServiceDefinition, {
    async installRollback({ plan, incarnation }, call) {
      const request = { plan, incarnation, install: true, relative: false };
      return { summary: await putPlan(request, whyBaseIsStale, call) };
    },
  });
  const plans = defineService(SERVICE_PARTS.storedPlans, {
    async setReaction({ network, reaction: given }, call) {
      const reaction = given && checkReaction(given);
      if (reaction?.rules) await checkRuleNames(checkName("network", network), reaction.rules, call);
      await repository.update(
        checkName("network", network),
        (record) => {
          const changed = { ...existing(record), reaction, reactionVersion: record.reactionVersion + 1 };
          // The default set may come later, but any other name that is missing is a typo, and nothing would ever react.
          if (given?.demandSet && situationOf(changed)?.demandSet?.revision === 0)
            throw new FieldError("reaction.demandSet", `there is no demand set named ${quote(given.demandSet)}`, {
              code: "NOT_FOUND",
            });
          return changed;
        },
        call,
      );
      return {};
    },
    putPlan: async (request, call) => ({ summary: await putPlan(request, whyStale, call) }),
    async getPlan({ network, id }) {
      const record = await repository.read(checkName("network", network));
      const installedId = installedEntry(record)?.summary.id ?? 0;
      return { plan: await readPlan(network, id || installedId), incarnation: record.incarnation };
    },
    async listPlans(request) {
      const record = existing(await repository.read(checkName("network", request.network)));
      const { page, nextPageToken } = pageOf("plans", record.plans.entries, ({ summary }) => [summary.id], request);
      return {
        plans: page.map((entry) => summaryOf(record, entry)),
        nextPageToken,
        reaction: record.reaction,
        reactionProblem: whyNoReaction(record),
        reactionWarning: reported("rules", record),
      };
    },
    approvePlan: ({ network, id }, call) => decide(network, id, true, call),
    rejectPlan: ({ network, id }, call) => decide(network, id, false, call),
    async *watchPlans({ network, afterSequence }, { signal }) {
      let known = afterSequence || undefined;
      let incarnation: string | undefined;
      for await (const record of repository.follow(checkName("network", network), signal)) {
        // A store that was restored from a copy has gone back.
        const hasGoneBack = known !== undefined && known > record.plans.lastSequence;
        if (hasGoneBack || !isSameNetwork(record, record.plans, incarnation, afterSequence)) known = undefined;
        incarnation = record.incarnation;
        const isCurrent = ({ state }: PlanSummary) =>
          state === PlanState.PLAN_STATE_INSTALLED || state === PlanState.PLAN_STATE_PROPOSED;
        const unsent = existing(record)
          .plans.entries.map((entry) => ({ key: entry.content, summary: summaryOf(record, entry) }))
          .filter(({ summary }) => (known === undefined ? isCurrent(summary) : summary.sequence > known));
        known = record.plans.lastSequence;
        for (const { key, summary } of unsent.sort((a, b) => a.summary.sequence - b.summary.sequence)) {
          const content = await repository.contents.get(key);
          if (content) yield { plan: { ...differenceOf(content), summary } };
        }
      }
    },
    async *watchReactions(_, { signal }) {
      for await (const situations of repository.followAll(situationOf, signal)) yield { situations };
    },
  });
  return [plans, rollbacks, createHoldService(repository)];
}
