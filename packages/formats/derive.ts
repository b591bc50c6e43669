import { distanceKm, LIMITS, type LinkSpec, quote, type TopologySpec } from "#network";
import { invalid } from "./errors.js";
import type { Draft, DraftLink } from "./format.js";
import { counted, noticeIf } from "./notices.js";
import type { ReadOptions } from "./options.js";

/** The propagation delay of optical fibre. */
const DELAY_US_PER_KM = 5;
const REFERENCE_MBPS = 100_000;

/** Fills in the capacities, delays and costs that a file leaves out, and says what it did. */
export function derive(draft: Draft, options: ReadOptions): { topology: TopologySpec; notices: string[] } {
  const { nodes, isNative } = draft;
  const { defaultCapacityMbps, defaultDelayUs, delayPerKmUs = DELAY_US_PER_KM } = options;
  let places: Map<string, (typeof nodes)[number]> | undefined;
  const lengthOf = ({ from, to, distanceKm: given }: DraftLink): number | undefined => {
    if (given !== undefined || (isNative && options.delayPerKmUs === undefined)) return given;
    places ??= new Map(nodes.map((node) => [node.name, node]));
    const a = places.get(from);
    const b = places.get(to);
    return hasCoordinates(a) && hasCoordinates(b) ? distanceKm(a, b) : undefined;
  };
  const counts = { capacity: 0, byDistance: 0, delay: 0 };
  const filled = draft.links.map((link) => {
    if (link.capacityMbps !== undefined && link.delayUs !== undefined && !("distanceKm" in link)) return link;
    const { distanceKm: _, ...values } = link;
    const km = link.delayUs === undefined ? lengthOf(link) : undefined;
    const delayUs = link.delayUs ?? (km === undefined ? defaultDelayUs : Math.round(km * delayPerKmUs));
    const capacityMbps = link.capacityMbps ?? defaultCapacityMbps;
    if (!Object.is(capacityMbps, link.capacityMbps)) counts.capacity++;
    if (!Object.is(delayUs, link.delayUs)) counts[km === undefined ? "delay" : "byDistance"]++;
    return {
      ...values,
      ...(delayUs !== undefined && { delayUs }),
      ...(capacityMbps !== undefined && { capacityMbps }),
    };
  });
  const lacking = (field: "delayUs" | "capacityMbps") =>
    isNative ? 0 : filled.filter((link) => link[field] === undefined).length;
  const some = (amount: number, notice: string) => noticeIf(amount, notice.replace("…", counted(amount, "link")));
  const { links, notices } = withCosts(filled, options);
  return {
    topology: { nodes, links },
    notices: [
      ...notices,
      ...some(counts.byDistance, `delays of … from their length, at ${delayPerKmUs} µs a km (--delay-per-km)`),
      ...some(counts.delay, "the default delay on …"),
      ...some(counts.capacity, "the default capacity on …"),
      ...some(lacking("delayUs"), "no delay on … (--default-delay)"),
      ...some(lacking("capacityMbps"), "no capacity on … (--default-capacity)"),
    ],
  };
}

function withCosts(links: readonly DraftLink[], options: ReadOptions): { links: LinkSpec[]; notices: string[] } {
  const { costFrom } = options;
  const isKept = (link: DraftLink): link is LinkSpec => !costFrom && link.cost !== undefined;
  const derived = links.filter((link) => !isKept(link)).length;
  const rule = costFrom ?? (links.every(({ capacityMbps }) => capacityMbps !== undefined) ? "capacity" : "hops");
  const referenceMbps =
    options.referenceBandwidthMbps ??
    links.reduce((most, link) => Math.max(most, link.capacityMbps ?? 0), REFERENCE_MBPS);
  const costOf = ({ name, capacityMbps, delayUs }: DraftLink): number => {
    const basis = { hops: 1, delay: delayUs, capacity: capacityMbps && referenceMbps / capacityMbps }[rule];
    if (basis === undefined)
      throw invalid(`--cost-from ${rule}: the link ${quote(name)} has no ${rule}; give --default-${rule}`);
    return Math.max(1, Math.min(LIMITS.cost, Math.round(basis) || 1));
  };
  const how = { hops: "1", delay: "the delay in µs", capacity: `${referenceMbps / 1000} Gbps over the capacity` }[rule];
  return {
    links: links.map((link) => (isKept(link) ? link : { ...link, cost: costOf(link) })),
    notices: noticeIf(
      derived,
      `the cost of ${counted(derived, "link")} is ${how} (--cost-from${rule === "capacity" ? ", --reference-bandwidth" : ""})`,
    ),
  };
}

function hasCoordinates(
  node: Draft["nodes"][number] | undefined,
): node is { name: string; longitude: number; latitude: number } {
  return node?.longitude !== undefined && node.latitude !== undefined;
}
