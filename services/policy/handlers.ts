import { type Call, type CallOptions, Policy, pageOf, type SERVICES } from "#api";
import { avoidedLinks, checkConstraintNames, FieldError, quote, SrteError } from "#network";
import { readSingle, requireDelays, requiringDelays } from "#queries/path";
import type { Handlers } from "#runtime";
import { deploy, isSameIntent, MAX_POLICIES, rowFor, rowToDelete } from "./deploy.js";
import type { Model } from "../../packages/queries/policy/ted.js";
import { PLAN_PREFIX } from "./plan-policies.js";
import { DEPLOYMENT_KEY, identityOf } from "./policy-table.js";
import { routersByNode, type Surroundings } from "./reconciler.js";

/** With its prefix it fits FRRouting's 64 bytes, and needs no quoting in a router's commands. */
const NAME = /^[\w.-]{1,50}$/;

export function policyHandlers(around: Surroundings, served: string): Handlers<typeof SERVICES.policies> {
  const { table, routers } = around;
  const within = (network: string, { signal, requestId }: Call): CallOptions => {
    if (network === "" || network === served) return { signal, requestId };
    throw new FieldError("network", `the pcep service serves ${quote(served)}, not ${quote(network)}`, {
      code: "FAILED_PRECONDITION",
    });
  };
  return {
    async createPolicy({ network, policy: given }, call) {
      const options = within(network, call);
      const policy = checkPolicy(await around.model(), given);
      return table.transact((rows, edits) => {
        const before = rows.get(policy.name);
        if (before?.policy && identityOf(before.policy) !== identityOf(policy))
          throw new FieldError(
            "policy.name",
            `${quote(policy.name)} has other ends or another colour; delete it first`,
            { code: "FAILED_PRECONDITION" },
          );
        const rival = [...rows.values()].find(
          (row) => row !== before && row.policy && !row.deleting && identityOf(row.policy) === identityOf(policy),
        );
        if (rival?.policy)
          throw new FieldError(
            "policy.color",
            `the policy ${quote(rival.policy.name)} has these ends and this colour`,
            { code: "FAILED_PRECONDITION" },
          );
        if (!before && rows.size >= MAX_POLICIES)
          throw new SrteError("RESOURCE_EXHAUSTED", "a network holds up to 100,000 policies");
        // A repeat is written too, so that a deletion which was given up before it cannot commit after it.
        edits.set(policy.name, isSameIntent(policy, before) ? before : rowFor(policy, before));
        return { policy: edits.get(policy.name)?.policy };
      }, options);
    },

    async getPolicy({ network, name }, call) {
      const policy = (await table.read(within(network, call))).get(name)?.policy;
      if (!policy) throw new SrteError("NOT_FOUND", `there is no policy named ${quote(name)}`);
      return { policy };
    },

    async listPolicies(request, call) {
      const rows = await table.read(within(request.network, call));
      const { plan, skipped = [] } = rows.get(DEPLOYMENT_KEY)?.deployment ?? {};
      const policies = [...rows.values()].flatMap(({ policy }) => policy ?? []);
      const { page, nextPageToken } = pageOf(policies, ({ name }) => [name], request);
      return { policies: page, plan, skipped, nextPageToken };
    },

    deletePolicy: ({ network, name, force }, call) =>
      table.transact(
        (rows, edits) => {
          const row = rows.get(name);
          if (!row?.policy) throw new SrteError("NOT_FOUND", `there is no policy named ${quote(name)}`);
          if (name.startsWith(PLAN_PREFIX) && !row.deleting)
            throw new SrteError(
              "FAILED_PRECONDITION",
              `${quote(name)} belongs to the deployed plan; install another, or stop deploying`,
            );
          edits.set(name, force ? undefined : rowToDelete(row));
          return {};
        },
        within(network, call),
      ),

    deployPlan: (request, call) => deploy(around, request, within(request.network, call)),

    async listRouters(request, call) {
      within(request.network, call);
      const model = await around.model().catch(() => undefined);
      const nodes = new Map(
        model
          ? [...routersByNode(model, routers.values())].map(([node, router]) => [
              router,
              model.network.nodes.names[node ?? 0],
            ])
          : [],
      );
      const listed = [...routers.values()].map((router) => ({
        ...{
          address: router.address,
          node: nodes.get(router) ?? "",
          synchronized: router.isSynchronized,
          paths: router.paths.size,
        },
        maxSegments: router.maxSegments < Infinity ? router.maxSegments : undefined,
        delegatedPaths: [...router.paths.values()].filter(({ isDelegated }) => isDelegated).length,
      }));
      const { page, nextPageToken } = pageOf(listed, ({ address }) => [inNumericOrder(address)], request);
      return { routers: page, nextPageToken };
    },
  };
}

/** Puts 10.0.0.9 before 10.0.0.10. */
function inNumericOrder(address: string): string {
  return address.replace(/\d+/g, (digits) => digits.padStart(4, "0"));
}

function checkPolicy({ network, addresses }: Model, given: Policy | undefined): Policy {
  const policy = Policy.fromPartial({ ...given, segments: [], demands: [], status: undefined });
  try {
    if (!NAME.test(policy.name) || policy.name.startsWith(PLAN_PREFIX)) {
      throw new FieldError(
        "name",
        `must be 1 to 50 letters, digits, dots, dashes and underscores, and not start with "${PLAN_PREFIX}"`,
      );
    }
    if (given?.segments.length) throw new FieldError("segments", "are set by the server");
    for (const end of ["from", "to"] as const) {
      if (!addresses[network.nodes.require(end, "node", policy[end])])
        throw new FieldError(end, `the node ${quote(policy[end])} has no address`);
    }
    if (policy.from === policy.to) throw new FieldError("to", "must differ from the head-end");
    if (policy.color === 0) throw new FieldError("color", "must be 1 or more");
    const needsDelays = requiringDelays(readSingle({ ...policy, minRevision: 0, options: undefined }));
    if (needsDelays) requireDelays(network, needsDelays);
    if (policy.constraints) checkConstraintNames(network, policy.constraints, "constraints.");
    if (policy.constraints) avoidedLinks(network, policy.constraints, "constraints.");
    return policy;
  } catch (caught) {
    throw SrteError.within("policy", caught);
  }
}
