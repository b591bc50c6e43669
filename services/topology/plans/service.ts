import { isDeepStrictEqual } from "node:util";
import {
  type Call,
  createServiceClient,
  Plan,
  PlanState,
  PlanSummary,
  type PutPlanRequest,
  type RollBackPlanRequest,
  SERVICES,
  type Situation,
  type Transport,
} from "#api";
import { quote, SrteError } from "#network";
import { defineService, type Service } from "#runtime";
import { checkDemandSetName, checkName } from "../names.js";
import { existing } from "../network-record.js";
import type { Repository } from "../repository.js";
import { entryOf, installedEntry, situationOf, summaryOf, withPlan, withVerdict } from "./book.js";
import { checkReaction } from "./reaction.js";
import { contentAfter, differenceOf } from "./routes.js";

const MAX_CAUSE_LENGTH = 300;
/** Any plan meets it, so a search with this target only repairs and measures its start. */
const ANY_UTILIZATION = 1e6;

export function createPlanService(repository: Repository, bus: Transport): Service {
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

  async function putPlan({ plan, install, relative, reactionVersion }: PutPlanRequest): Promise<PlanSummary> {
    if (!plan?.summary) throw new SrteError("INVALID_ARGUMENT", "plan.summary: is required");
    const { network, demandSet, basePlan, cause } = plan.summary;
    const name = checkName("plan.summary.network.name", network?.name ?? "");
    const set = {
      name: checkDemandSetName("plan.summary.demandSet.name", demandSet?.name ?? ""),
      revision: demandSet?.revision ?? 0,
    };
    const { content, changedDemands } = contentAfter((await readStored(name, basePlan)).content, plan, relative);
    const summary = { ...plan.summary, demandSet: set, changedDemands, cause: cause.slice(0, MAX_CAUSE_LENGTH) };
    const stored = await repository.add(name, content, (record, key) => {
      repository.remember(key, content);
      const situation = situationOf(record);
      if (reactionVersion !== undefined && (situation?.reactionVersion !== reactionVersion || situation.handled)) {
        throw new SrteError("ABORTED", "the plan is stale: the reaction has changed, or has been answered");
      }
      return withPlan(record, summary, key, install, repository.keep);
    });
    return entryOf(stored, stored.plans.lastId).summary;
  }

  async function rollBack({ network, id }: RollBackPlanRequest, { signal, requestId }: Call) {
    const record = await repository.read(checkName("network", network));
    const installed = installedEntry(record)?.summary;
    if (!installed)
      throw new SrteError("FAILED_PRECONDITION", "no plan is installed, so there is nothing to roll back");
    const wanted = id ?? installed.basePlan;
    const { summary, routes } = await readPlan(network, wanted);
    if (wanted > 0 && summary?.state !== PlanState.PLAN_STATE_REPLACED) {
      throw new SrteError("FAILED_PRECONDITION", `plan ${wanted} is not one that was installed and then replaced`);
    }
    const optimizer = createServiceClient(SERVICES.optimizer, bus);
    const evaluate = (initialRoutes: Plan["routes"], on: Pick<PlanSummary, "network" | "demandSet">) => {
      const maxSegments = initialRoutes.reduce(
        (most, { segments }) => Math.max(most, segments.length),
        record.reaction?.maxSegments ?? 2,
      );
      const noAdjacency =
        record.reaction?.noAdjacency && !initialRoutes.some(({ segments }) => segments.some(({ link }) => link));
      return optimizer.optimize(
        { ...on, initialRoutes, maxSegments, noAdjacency, target: ANY_UTILIZATION },
        { signal, requestId },
      );
    };
    const newest = {
      network: { name: network, revision: 0 },
      demandSet: { name: installed.demandSet?.name ?? "", revision: 0 },
    };
    const before = await evaluate((await readPlan(network, installed.id)).routes, newest);
    const basis = { network: before.network, demandSet: before.demandSet };
    const after = await evaluate(routes, basis);
    const plan = Plan.fromPartial({
      routes: after.routes,
      summary: {
        ...{ ...basis, basePlan: installed.id, cause: `rollback to ${wanted > 0 ? `plan ${wanted}` : "the IGP"}` },
        ...{
          maxUtilizationBefore: before.maxUtilizationBefore,
          maxUtilization: after.maxUtilization,
          timing: after.timing,
        },
      },
    });
    return { summary: await putPlan({ plan, install: true, relative: false }), repairedDemands: after.repairedDemands };
  }

  async function decide(network: string, id: number, isApproved: boolean) {
    const stored = await repository.update(checkName("network", network), (record) =>
      withVerdict(record, id, isApproved),
    );
    return { summary: entryOf(stored, id).summary };
  }

  return defineService(SERVICES.plans, {
    async setReaction({ network, reaction: given }) {
      const reaction = given && checkReaction(given);
      await repository.update(checkName("network", network), (record) => {
        const changed = { ...existing(record), reaction, reactionVersion: record.reactionVersion + 1 };
        // The default set may come later, but any other name that is missing is a slip, and nothing would ever react.
        if (given?.demandSet && situationOf(changed)?.demandSet?.revision === 0)
          throw new SrteError(
            "NOT_FOUND",
            `reaction.demandSet: there is no demand set named ${quote(given.demandSet)}`,
          );
        return changed;
      });
      return {};
    },
    putPlan: async (request) => ({ summary: await putPlan(request) }),
    async getPlan({ network, id }) {
      const installed = installedEntry(await repository.read(checkName("network", network)));
      return { plan: await readPlan(network, id || (installed?.summary.id ?? 0)) };
    },
    async listPlans({ network }) {
      const record = existing(await repository.read(checkName("network", network)));
      return { plans: record.plans.entries.map((entry) => summaryOf(record, entry)), reaction: record.reaction };
    },
    approvePlan: ({ network, id }) => decide(network, id, true),
    rejectPlan: ({ network, id }) => decide(network, id, false),
    rollBackPlan: rollBack,
    async *watchPlans({ network, afterSequence }, { signal }) {
      let known = afterSequence || undefined;
      for await (const record of repository.follow(checkName("network", network), signal)) {
        const isCurrent = ({ state }: PlanSummary) =>
          state === PlanState.PLAN_STATE_INSTALLED || state === PlanState.PLAN_STATE_PROPOSED;
        const news = existing(record)
          .plans.entries.map((entry) => ({ key: entry.content, summary: summaryOf(record, entry) }))
          .filter(({ summary }) => (known === undefined ? isCurrent(summary) : summary.sequence > known));
        known = record.plans.lastSequence;
        for (const { key, summary } of news.sort((a, b) => a.summary.sequence - b.summary.sequence)) {
          const content = await repository.content(key);
          if (content) yield { plan: { ...differenceOf(content), summary } };
        }
      }
    },
    async *watchReactions(_, { signal }) {
      let last: Situation[] | undefined;
      for await (const records of repository.followAll(signal)) {
        const situations = records
          .sort((a, b) => (a.name < b.name ? -1 : 1))
          .flatMap((record) => situationOf(record) ?? []);
        if (!isDeepStrictEqual(situations, last)) yield { situations };
        last = situations;
      }
    },
  });
}
