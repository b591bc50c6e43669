import { Plan, type Route } from "#api";
import { FieldError, quote } from "#network";

export type Routes = Omit<Plan, "summary">;

export function checkRoutes(routes: readonly Route[]): void {
  const seen = new Set<string>();
  routes.forEach(({ demand, segments }, at) => {
    const refuse = (field: string, problem: string) => new FieldError("plan.routes", at, field, problem);
    if (demand === "") throw refuse("demand", "must name a demand");
    if (seen.size === seen.add(demand).size) throw refuse("demand", `${quote(demand)} already has a route`);
    if (segments.length === 0 || segments.some(({ node, link }) => !node === !link)) {
      throw refuse("segments", "must be one or more, each a node or a link");
    }
  });
}

/** With what it takes to get from the base's routes to these. */
export function comparedWith(base: readonly Route[], routes: Route[]): Routes {
  const earlier = new Map(base.map(({ demand, segments }) => [demand, segments]));
  const changes = routes.filter(({ demand, segments }) => {
    const before = earlier.get(demand);
    earlier.delete(demand);
    return (
      before?.length !== segments.length ||
      before.some(({ node, link }, at) => node !== segments[at].node || link !== segments[at].link)
    );
  });
  return { routes, changes, withdrawn: [...earlier.keys()] };
}

export function encodeRoutes(routes: Routes): Uint8Array {
  return Plan.encode({ summary: undefined, ...routes }).finish();
}
