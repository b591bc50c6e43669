import { EntryError } from "./errors.js";
import { checkAdjacencyLabel, checkDelaySidIndex, checkSidIndex } from "./fields.js";
import type { Graph } from "./graph.js";
import { LIMITS } from "./limits.js";
import type { LabelBlock, TopologySpec } from "./model.js";
import { quote } from "./quote.js";

export const NO_SID = -1;

/** The SRGB that Cisco and FRRouting use unless told otherwise. */
const DEFAULT_SRGB: readonly LabelBlock[] = [{ start: 16_000, size: 8_000 }];
const MAX_BLOCKS = 64;

/** A SID of SR-MPLS: a label, as the router that reads it expects it (RFC 8660). */
export interface MplsSid {
  readonly dataPlane: "mpls";
  readonly label: number;
}

/** How a router is told of a segment (RFC 8402, section 2). Solvers see segments only, and never SIDs. */
export type Sid = MplsSid;

/** What a head-end imposes, first SID first. */
export type SidList = readonly Sid[];

/** A network's segment identifiers, as plain data. */
export interface Sids {
  /** By node: the index of its Prefix-SID, or `NO_SID`. */
  readonly index: Int32Array;
  /** The same, in the Flex-Algo that minimizes delay. */
  readonly delayIndex: Int32Array;
  /** By node: its SRGB, which is empty for a router without Segment Routing. */
  readonly srgb: readonly (readonly LabelBlock[])[];
  /** By link: its Adj-SID, or `NO_SID`. */
  readonly adjacencyLabel: Int32Array;
}

/** Undefined for a topology without any SID. */
export function buildSids({ nodes, links }: TopologySpec, graph: Graph): Sids | undefined {
  const index = new Int32Array(nodes.length).fill(NO_SID);
  const delayIndex = new Int32Array(nodes.length).fill(NO_SID);
  const owners = new Map<number, number>();
  const claim = (node: number, field: string, value: number): number => {
    const owner = owners.get(value);
    if (owner !== undefined) throw new EntryError("nodes", node, field, `${quote(nodes[owner].name)} has ${value} too`);
    owners.set(value, node);
    return value;
  };
  const srgb = nodes.map(({ sidIndex, delaySidIndex, labelBlocks = [] }, node) => {
    if (sidIndex !== undefined) index[node] = claim(node, "sidIndex", checkSidIndex(node, sidIndex));
    if (delaySidIndex !== undefined) {
      delayIndex[node] = claim(node, "delaySidIndex", checkDelaySidIndex(node, delaySidIndex));
    }
    if (labelBlocks.length > 0) return checkBlocks(node, labelBlocks);
    return sidIndex === undefined && delaySidIndex === undefined ? labelBlocks : DEFAULT_SRGB;
  });

  const adjacencyLabel = new Int32Array(links.length).fill(NO_SID);
  const holders = new Map<number, number>();
  links.forEach((link, at) => {
    if (link.adjacencyLabel === undefined) return;
    adjacencyLabel[at] = checkAdjacencyLabel(at, link.adjacencyLabel);
    // An Adj-SID is unique only at its router. Labels are below the multiplier, so each pair has its own key.
    const key = graph.from[at] * (LIMITS.label + 1) + link.adjacencyLabel;
    const holder = holders.get(key);
    if (holder !== undefined) {
      const problem = `${quote(links[holder].name)} leaves the same router with ${link.adjacencyLabel} too`;
      throw new EntryError("links", at, "adjacencyLabel", problem);
    }
    holders.set(key, at);
  });
  return owners.size + holders.size > 0 ? { index, delayIndex, srgb, adjacencyLabel } : undefined;
}

export function mplsSid(label: number): MplsSid {
  return { dataPlane: "mpls", label };
}

export function isSameSidList(a: SidList, b: SidList): boolean {
  return a.length === b.length && a.every((sid, at) => sid.label === b[at].label);
}

/** The Prefix-SID with this index, for the router that reads it. Undefined if that router's SRGB has no room for it. */
export function prefixSid(sids: Sids, reader: number, index: number): Sid | undefined {
  const label = labelAt(sids, reader, index);
  return label === undefined ? undefined : mplsSid(label);
}

export function adjacencySid(sids: Sids, link: number): Sid | undefined {
  const label = sids.adjacencyLabel[link];
  return label === NO_SID ? undefined : mplsSid(label);
}

/** The label that stands for a SID index at the router that reads it (RFC 8660, section 2.4). */
export function labelAt(sids: Sids, reader: number, index: number): number | undefined {
  if (index === NO_SID) return undefined;
  let offset = index;
  for (const { start, size } of sids.srgb[reader]) {
    if (offset < size) return start + offset;
    offset -= size;
  }
  return undefined;
}

function checkBlocks(node: number, blocks: readonly LabelBlock[]): LabelBlock[] {
  const refuse = (problem: string): EntryError => new EntryError("nodes", node, "labelBlocks", problem);
  if (blocks.length > MAX_BLOCKS) throw refuse(`has ${blocks.length} blocks; the limit is ${MAX_BLOCKS}`);
  return blocks.map(({ start, size }, at) => {
    const isWhole = Number.isInteger(start) && Number.isInteger(size);
    if (!isWhole || start < LIMITS.firstLabel || size < 1 || start + size - 1 > LIMITS.label) {
      throw refuse(`a block must hold labels from 16 to 1,048,575, not ${size} from ${start}`);
    }
    if (blocks.slice(0, at).some((other) => other.start < start + size && start < other.start + other.size)) {
      throw refuse(`the block from ${start} overlaps an earlier one`);
    }
    return { start, size };
  });
}
