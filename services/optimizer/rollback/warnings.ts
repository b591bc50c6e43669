import type { RollbackWarning } from "#api";
import type { ListFault, RestoredRoutes } from "#solvers/minmax";
import type { ParsedRequest } from "../request.js";

const REASONS: Readonly<Record<ListFault, string>> = {
  pinned: "a policy, a reservation or a refusal decides the path",
  undeployable: "routers can no longer take or follow the old one",
  loop: "the old one leads back to its head-end",
  "too-slow": "the old one is over the delay bound",
  "against-rules": "the old one is against the rules",
  color: "demands with the same ends and colour must take one list",
};

/** Where a rollback differs from the plan that it returns to, and which limits that plan's IGP paths break. */
export function writeWarnings(
  { demandNames, unmatchedRoutes }: ParsedRequest,
  { routes, repairs, igpFaults }: RestoredRoutes,
): RollbackWarning[] {
  const byMessage = new Map<string, string[]>();
  const add = (message: string, demand: string): void => {
    const demands = byMessage.get(message) ?? [];
    demands.push(demand);
    byMessage.set(message, demands);
  };
  for (const name of unmatchedRoutes) add("got no route, because the demand set has no such name any more", name);
  for (const [demand, fault] of repairs) {
    add(`got ${routes.has(demand) ? "a new" : "no"} route, because ${REASONS[fault]}`, demandNames[demand]);
  }
  for (const [demand, fault] of igpFaults) {
    const broken = fault === "too-slow" ? "over the delay bound" : "against the rules";
    add(`will follow an IGP path that is ${broken}`, demandNames[demand]);
  }
  return Array.from(byMessage, ([message, demands]) => ({ message, demands }));
}
