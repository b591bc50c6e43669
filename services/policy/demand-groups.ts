import { type AutomaticColor, AutomaticColors, type Demand, type Policy } from "#api";
import { COLORS_KEY, DEPLOYMENT_KEY, type Rows } from "./policy-table.js";
import { hasFailed, identityOf, planPoliciesIn } from "./rows.js";

/** Clear of the small numbers that people choose: FRRouting cannot hold a PCE's policy beside its own of one colour. */
const DEFAULT_FIRST_COLOR = 1_000;

/** Demands that a head-end cannot tell apart, since they share their ends and colour. */
export interface DemandGroup extends Pick<Policy, "from" | "to" | "color"> {
  readonly demands: Demand[];
  /** Whether deployment has stored a policy for these ends and this colour. */
  readonly isDeployed: boolean;
}

export interface GroupingInput {
  readonly rows: Rows;
  /** All demands between the ends that matter. */
  readonly demands: readonly Demand[];
  readonly givenFirstColor: number | undefined;
  /** The identities of the policies that are not a plan's. */
  readonly takenIdentities: ReadonlySet<string>;
}

/**
 * Groups demands by their ends and colour. One without a colour keeps the one that it was given before, since routers
 * steer by it. A new one takes the first that is free between its ends, in the order of the names. Demands
 * that name the colour of a deployed policy join its demand.
 */
export function groupDemands(input: GroupingInput): { groups: DemandGroup[]; colors: AutomaticColors } {
  const { rows, demands, givenFirstColor, takenIdentities } = input;
  const stored = storedColors(rows);
  const firstColor = givenFirstColor ?? stored.firstColor;
  const holders = new Map((firstColor === stored.firstColor ? stored.colors : []).map((it) => [identityOf(it), it]));
  const byName = demands.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const unremoved = [...rows.values()].flatMap((row) =>
    row.policy && row.deleting && hasFailed(row) ? row.policy : [],
  );
  const deployed = new Map(
    [...unremoved, ...planPoliciesIn(rows)].map((policy) => [identityOf(policy), policy.demands]),
  );
  const named = groupByNamedColor(byName, deployed);
  const uncolored = byName.filter(({ color }) => !color);

  const uncoloredByName = new Map(uncolored.map((demand) => [demand.name, demand]));
  const kept = new Map<Demand, number>();
  const inUse = new Set([...takenIdentities, ...named.keys()]);
  for (const [identity, { demand: name, from, to, color }] of holders) {
    const demand = uncoloredByName.get(name);
    if (demand?.from !== from || demand.to !== to) continue;
    const rival = named.get(identity);
    if (inUse.has(identity) && !(rival && deployed.get(identity)?.includes(name))) {
      holders.delete(identity);
      continue;
    }
    rival?.demands.unshift(demand);
    kept.set(demand, color);
    inUse.add(identity);
  }

  const nextByPair = new Map<string, number>();
  const automatic = uncolored.flatMap((demand): DemandGroup[] => {
    const { name, from, to } = demand;
    let color = kept.get(demand);
    if (color === undefined) {
      color = nextByPair.get(pairOf(demand)) ?? firstColor;
      while (inUse.has(identityOf({ from, to, color }))) color++;
      nextByPair.set(pairOf(demand), color + 1);
      // The colour of a demand that has left is remembered only until another needs it.
      holders.set(identityOf({ from, to, color }), { demand: name, from, to, color });
    }
    const identity = identityOf({ from, to, color });
    return named.has(identity) ? [] : [{ from, to, color, demands: [demand], isDeployed: deployed.has(identity) }];
  });
  return { groups: [...named.values(), ...automatic], colors: { firstColor, colors: [...holders.values()] } };
}

export function pairOf({ from, to }: Pick<Demand, "from" | "to">): string {
  return JSON.stringify([from, to]);
}

function groupByNamedColor(
  demands: readonly Demand[],
  deployed: ReadonlyMap<string, unknown>,
): Map<string, DemandGroup> {
  const groups = new Map<string, DemandGroup>();
  for (const demand of demands) {
    const { from, to, color } = demand;
    if (!color) continue;
    const identity = identityOf({ from, to, color });
    const group = groups.get(identity) ?? { from, to, color, demands: [], isDeployed: deployed.has(identity) };
    groups.set(identity, group);
    group.demands.push(demand);
  }
  return groups;
}

/** A deployment from before colours were stored has them only in its policies. */
function storedColors(rows: Rows): AutomaticColors {
  const stored = rows.get(COLORS_KEY)?.colors;
  if (stored) return stored;
  const firstColor = rows.get(DEPLOYMENT_KEY)?.deployment?.firstColor ?? DEFAULT_FIRST_COLOR;
  const colors = planPoliciesIn(rows).flatMap(({ demands, from, to, color }): AutomaticColor[] =>
    demands.length === 1 && color >= firstColor ? [{ demand: demands[0], from, to, color }] : [],
  );
  return AutomaticColors.fromPartial({ firstColor, colors });
}
