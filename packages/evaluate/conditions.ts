import { type SegmentList, sameSegments, type Traffic } from "#network";
import { imposableSegments, type RouterLimits } from "#routing";

/** What decides the loads beside the plan. The fields are those of the min-max solver's `Problem`. */
export interface Conditions extends RouterLimits {
  /** By demand: its colour, or 0. */
  readonly colors?: Uint32Array | undefined;
  /** Demands that follow these lists, whatever the plan says. */
  readonly pinned?: ReadonlyMap<number, SegmentList> | undefined;
  /** By link: load that belongs to no demand. */
  readonly backgroundMbps?: Float64Array | undefined;
}

export function isIgpPath({ destination }: Traffic, demand: number, list: SegmentList): boolean {
  return list.length === 1 && list[0] === destination[demand];
}

/**
 * The demands whose route can be no SR Policy: its head-end cannot impose it, or a demand with the same ends and colour
 * has another. Labels are not checked here.
 */
export function routesWithoutPolicy(
  traffic: Traffic,
  plan: ReadonlyMap<number, SegmentList>,
  conditions: Conditions,
): number[] {
  const { source, destination } = traffic;
  const { colors } = conditions;
  const detours = [...plan].filter(([demand, list]) => !isIgpPath(traffic, demand, list));
  const identityOf = (demand: number) => `${source[demand]} ${destination[demand]} ${colors?.[demand]}`;
  const listByIdentity = new Map<string, SegmentList>();
  for (const [demand, list] of detours) if (colors?.[demand]) listByIdentity.set(identityOf(demand), list);

  const divided = new Set<string>();
  for (let demand = 0; listByIdentity.size > 0 && demand < traffic.count; demand++) {
    const list = colors?.[demand] ? listByIdentity.get(identityOf(demand)) : undefined;
    if (list && !sameSegments(list, plan.get(demand) ?? [])) divided.add(identityOf(demand));
  }
  const isTooDeep = (demand: number, { length }: SegmentList) =>
    length > imposableSegments(conditions, source[demand], destination[demand]);
  return detours
    .filter(([demand, list]) => isTooDeep(demand, list) || (divided.size > 0 && divided.has(identityOf(demand))))
    .map(([demand]) => demand);
}
