import { PolicyMap, type SegmentList, sameSegments, type Traffic } from "#network";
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
  const groups = new PolicyMap<{ readonly list: SegmentList; isDivided: boolean }>();
  const groupOf = (demand: number) => colors && groups.get(source[demand], destination[demand], colors[demand]);
  for (const [demand, list] of detours) {
    if (colors?.[demand]) groups.set(source[demand], destination[demand], colors[demand], { list, isDivided: false });
  }
  for (let demand = 0; !groups.isEmpty && demand < traffic.count; demand++) {
    const group = groupOf(demand);
    if (group && !sameSegments(group.list, plan.get(demand) ?? [])) group.isDivided = true;
  }
  const isTooDeep = (demand: number, { length }: SegmentList) =>
    length > imposableSegments(conditions, source[demand], destination[demand]);
  return detours
    .filter(([demand, list]) => isTooDeep(demand, list) || groupOf(demand)?.isDivided)
    .map(([demand]) => demand);
}
