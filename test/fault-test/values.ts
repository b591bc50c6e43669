import { isDeepStrictEqual } from "node:util";
import { Demand, Link, type Topology } from "#api";
import type { Series, Writers } from "./history.js";

// Every link and demand is a function of its writer's id and holds that id, so a read names its writers.

/** The `--keep-revisions` of every deployment: low enough that revisions and plans are pruned during a run. */
export const KEPT_REVISIONS = 20;

/** What a put writes. A link is named for its ends. */
export const ENTRIES: Readonly<Record<Series, readonly string[]>> = {
  topology: ["a-b", "a-c", "c-b", "d-a"],
  demands: ["first", "second"],
};
/** What only a structural update adds. */
export const ADDED_ENTRY: Readonly<Record<Series, string>> = { topology: "b-a", demands: "third" };
/** The only way out of its head-end, and never down, so a path's delay names this link's writer. */
export const PATH_LINK = "d-a";
/** Stands for all the demands that make a set large. */
export const PADDING = "padding";
export const MAX_CAPACITY_MBPS = 100;

/**
 * A medium request takes more than one read of a socket, so a process that wakes up sees the calls before it apart from
 * their cancellations. A large one is over the limit of a NATS message.
 */
export const PADDING_BYTES = { medium: 100_000, large: 1_200_000 };

const PADDING_NAME_LENGTH = 230;
const BYTES_PER_PADDING_DEMAND = 250;
/** The writer of a value that no call wrote. */
const CORRUPT = -1;

export function linkOf(name: string, writer: number): Link {
  const [from, to] = name.split("-");
  const down = name !== PATH_LINK && writer % 7 === 0;
  const capacityMbps = MAX_CAPACITY_MBPS - 20 * (writer % 3);
  return Link.fromPartial({ name, from, to, cost: 1, delayUs: writer, capacityMbps, down });
}

export function demandOf(name: string, writer: number): Demand {
  return Demand.fromPartial({ name, from: "a", to: "b", bandwidthMbps: writer });
}

export function topologyOf(writer: number) {
  return {
    nodes: ["a", "b", "c", "d"].map((name) => ({ name })),
    links: ENTRIES.topology.map((name) => linkOf(name, writer)),
  };
}

export function demandsOf(writer: number, paddingBytes: number): Demand[] {
  return ENTRIES.demands.map((name) => demandOf(name, writer)).concat(paddingOf(writer, paddingBytes));
}

export function paddingOf(writer: number, bytes: number): Demand[] {
  return Array.from({ length: Math.ceil(bytes / BYTES_PER_PADDING_DEMAND) }, (_, at) =>
    demandOf(paddingName(at), writer),
  );
}

function paddingName(index: number): string {
  return `${PADDING}-${index}`.padEnd(PADDING_NAME_LENGTH, ".");
}

export function linkWriters(topology: Topology | undefined): Writers {
  const writerOf = (link: Link) => {
    const writer = link.delayUs ?? CORRUPT;
    return isDeepStrictEqual(Link.fromPartial(link), linkOf(link.name, writer)) ? writer : CORRUPT;
  };
  return Object.fromEntries((topology?.links ?? []).map((link) => [link.name, writerOf(link)]));
}

export function demandWriters(demands: readonly Demand[]): Writers {
  const padding = demands.filter(({ name }) => name.startsWith(PADDING));
  const others = demands.filter(({ name }) => !name.startsWith(PADDING));
  const writers = Object.fromEntries(others.map(({ name, bandwidthMbps }) => [name, bandwidthMbps]));
  if (padding.length === 0) return writers;
  const writer = padding[0].bandwidthMbps;
  const isWhole =
    Object.values(PADDING_BYTES).includes(padding.length * BYTES_PER_PADDING_DEMAND) &&
    padding.every(({ name, bandwidthMbps }, at) => name === paddingName(at) && bandwidthMbps === writer);
  return { ...writers, [PADDING]: isWhole ? writer : CORRUPT };
}
