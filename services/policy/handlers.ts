import {
  type Call,
  type CallOptions,
  type ListRoutersRequest,
  type ListRoutersResponse,
  type Policy,
  type PolicyRow,
  PolicyState,
  pageOf,
  type SERVICES,
} from "#api";
import { FieldError, quote, SrteError } from "#network";
import type { Southbound, TedLoader } from "#queries/policy";
import type { Handlers } from "#runtime";
import { checkFitsTable, checkPolicy } from "./check-policy.js";
import type { Dependencies } from "./dependencies.js";
import type { Deployer } from "./deployer.js";
import { DEPLOYMENT_KEY } from "./policy-table.js";
import { progressOf } from "./rollout.js";
import { isSameIntent, PLAN_PREFIX, rowFor, rowToDelete, rowWithoutSession } from "./rows.js";

export function policyHandlers(deps: Dependencies, deployer: Deployer): Handlers<typeof SERVICES.policies> {
  const { table, loadTed } = deps;
  return {
    async createPolicy(request, call) {
      checkNetwork(deps, request);
      const policy = checkPolicy(await loadTed(), request.policy);
      return table.transact((rows, edits) => {
        checkFitsTable(rows, policy);
        const before = rows.get(policy.name);
        const row = isSameIntent(policy, before) ? before : rowFor(policy, before);
        // A repeat is written too, so that a deletion which was given up before it cannot commit after it.
        edits.set(policy.name, row);
        return { policy: row?.policy };
      }, optionsOf(call));
    },

    async getPolicy(request, call) {
      checkNetwork(deps, request);
      const row = await table.transact((rows) => rows.get(request.name), optionsOf(call));
      const policy = row && shownPolicy(row, deps.southboundCount() > 0);
      if (!policy) throw noSuchPolicy(request.name);
      return { policy };
    },

    async listPolicies(request, call) {
      checkNetwork(deps, request);
      const rows = await table.read(optionsOf(call));
      const { plan, skipped = [], refused = [], order } = rows.get(DEPLOYMENT_KEY)?.deployment ?? {};
      const hasSouthbound = deps.southboundCount() > 0;
      const policies = [...rows.values()].flatMap((row) => shownPolicy(row, hasSouthbound) ?? []);
      const { page, nextPageToken } = pageOf("policies", policies, ({ name }) => [name], request);
      return { policies: page, plan, skipped, refused, progress: progressOf(rows), order, nextPageToken };
    },

    async deletePolicy(request, call) {
      checkNetwork(deps, request);
      const { name, force } = request;
      return table.transact((rows, edits) => {
        const row = rows.get(name);
        if (!row?.policy) throw noSuchPolicy(name);
        if (name.startsWith(PLAN_PREFIX) && !row.deleting) {
          throw new SrteError(
            "FAILED_PRECONDITION",
            `${quote(name)} belongs to the deployed plan; install another, or stop deploying`,
          );
        }
        edits.set(name, force ? undefined : rowToDelete(row));
        return {};
      }, optionsOf(call));
    },

    async deployPlan(request, call) {
      checkNetwork(deps, request);
      return deployer.deployPlan(request, optionsOf(call));
    },

    async listRouters(request, call) {
      checkNetwork(deps, request);
      return deps.listRouters(request, optionsOf(call));
    },
  };
}

/** A southbound that was killed could not record the end of its sessions, so its last reports must not pass for current. */
function shownPolicy(row: PolicyRow, hasSouthbound: boolean): Policy | undefined {
  const wasReported = row.policy?.status?.state !== PolicyState.POLICY_STATE_PENDING;
  return row.policy && wasReported && !hasSouthbound ? rowWithoutSession(row, row.policy).policy : row.policy;
}

/** The sessions of this replica's southbound. They are listed even while the network is not stored. */
export async function listOwnRouters(
  southbound: Southbound | undefined,
  loadTed: TedLoader,
  request: ListRoutersRequest,
): Promise<ListRoutersResponse> {
  const ted = await loadTed().catch(() => undefined);
  const sessions = southbound?.sessions(ted) ?? [];
  // The address itself keeps the key unique: padding makes "::a1" and "::a01" equal.
  const { page, nextPageToken } = pageOf(
    "routers",
    sessions,
    ({ address }) => [inNumericOrder(address), address],
    request,
  );
  return { routers: page, nextPageToken };
}

/** Puts 10.0.0.9 before 10.0.0.10. */
function inNumericOrder(address: string): string {
  return address.replace(/\d+/g, (digits) => digits.padStart(4, "0"));
}

function checkNetwork({ network: served }: Dependencies, { network }: { readonly network: string }): void {
  if (network === "" || network === served) return;
  const problem = `the policy service serves ${quote(served)}, not ${quote(network)}`;
  throw new FieldError("network", problem, { code: "FAILED_PRECONDITION" });
}

function optionsOf({ signal, requestId }: Call): CallOptions {
  return { signal, requestId };
}

function noSuchPolicy(name: string): SrteError {
  return new SrteError("NOT_FOUND", `there is no policy named ${quote(name)}`);
}
