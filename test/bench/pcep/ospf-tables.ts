import type { LinkSpec } from "#network";

const BACKBONE = 0;

interface Route {
  readonly metric: number;
  readonly hops: readonly LinkSpec[];
}

/** Every router's next hops, as OSPF finds them (RFC 2328, section 16). It shares no code with the product. */
export class OspfTables {
  /** By area: its working links. */
  private readonly links = new Map<number, LinkSpec[]>();
  /** By area: its routers, whether or not their links work. */
  private readonly members = new Map<number, Set<string>>();
  private readonly byDestination = new Map<string, Map<string, Route>>();

  constructor(links: readonly LinkSpec[]) {
    for (const link of links) {
      const { area = BACKBONE } = link;
      this.members.set(area, (this.members.get(area) ?? new Set<string>()).add(link.from).add(link.to));
      if (!link.down) this.links.set(area, [...(this.links.get(area) ?? []), link]);
    }
  }

  nextHops(router: string, destination: string): readonly LinkSpec[] {
    const routes = this.byDestination.get(destination) ?? this.routesTo(destination);
    this.byDestination.set(destination, routes);
    return routes.get(router)?.hops ?? [];
  }

  /** By router. A route inside an area beats any that an ABR advertises, and ABRs heed only the backbone's summaries. */
  private routesTo(destination: string): Map<string, Route> {
    const routes = new Map<string, Route>();
    const areas = [...this.members.keys()];
    const isIn = (area: number, router: string) => this.members.get(area)?.has(router) ?? false;
    for (const area of areas.filter((each) => isIn(each, destination))) {
      for (const [router, route] of this.routesIn(area, [[destination, 0]])) {
        const known = routes.get(router);
        if (!known || route.metric < known.metric) routes.set(router, route);
        else if (route.metric === known.metric) routes.set(router, { ...known, hops: [...known.hops, ...route.hops] });
      }
    }
    const learnSummaries = (area: number) => {
      const advertised = [...routes].filter(([router]) => isIn(area, router) && isIn(BACKBONE, router));
      const metrics = advertised.map(([router, { metric }]) => [router, metric] as const);
      for (const [router, route] of this.routesIn(area, metrics)) {
        if (!routes.has(router) && (area === BACKBONE || !isIn(BACKBONE, router))) routes.set(router, route);
      }
    };
    if (!isIn(BACKBONE, destination)) learnSummaries(BACKBONE);
    for (const area of areas) if (area !== BACKBONE) learnSummaries(area);
    return routes;
  }

  /** Bellman and Ford's search over one area, towards the nearest of the routers that advertise a metric. */
  private routesIn(area: number, advertised: readonly (readonly [string, number])[]): Map<string, Route> {
    const links = this.links.get(area) ?? [];
    const metrics = new Map(advertised);
    const metricOver = ({ to, cost }: LinkSpec) => cost + (metrics.get(to) ?? Infinity);
    for (let isChanging = true; isChanging; ) {
      isChanging = false;
      for (const link of links) {
        if (metricOver(link) >= (metrics.get(link.from) ?? Infinity)) continue;
        metrics.set(link.from, metricOver(link));
        isChanging = true;
      }
    }
    const routes = new Map(Array.from(metrics, ([router, metric]) => [router, { metric, hops: [] as LinkSpec[] }]));
    for (const link of links) if (metricOver(link) === metrics.get(link.from)) routes.get(link.from)?.hops.push(link);
    return routes;
  }
}
