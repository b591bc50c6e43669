import { reachesInside } from "./components.js";
import type { Atlas, Place, Stub } from "./inter-area-graph.js";
import { type Pieces, piecesOf } from "./intra-area-paths.js";
import { firstMet } from "./routes-to-abr.js";
import { OUTSIDE, type Step } from "./summary.js";

/** A list that may go on into another area. It is its parent and one backbone segment, or an entry and a piece. */
export interface Origin extends Place {
  readonly cost: number;
  readonly delayUs: number;
  readonly depth: number;
  readonly parent: Origin | undefined;
  readonly entry: Entry | undefined;
  /** The backbone link, `NO_LINK`, or the piece. */
  readonly last: number;
}

/** What comes before any piece of one door. */
export interface Entry {
  /** Undefined for the head-end's own door. */
  readonly origin: Origin | undefined;
  readonly pieces: Pieces;
  readonly depth: number;
  readonly cost: number;
  /** As `Pieces.delayAfter` takes it. */
  readonly delayUs: readonly number[];
}

export function stepsOf(atlas: Atlas, origin: Origin | undefined): Step[] {
  if (origin?.entry) return [...stepsOf(atlas, origin.entry.origin), ...origin.entry.pieces.stepsOf(origin.last)];
  if (!origin?.parent) return [];
  return [...stepsOf(atlas, origin.parent), { region: atlas.backbone.region, node: origin.node, link: origin.last }];
}

/** The ways in which a list can go on into an area: by a border router's own segments, or by one across the border. */
export function entriesFrom(atlas: Atlas, origin: Origin, stub: Stub): Entry[] {
  const border = origin.stub ? -1 : stub.gates.indexOf(origin.node);
  const entries: Entry[] = [];
  piecesOf(stub.summary).forEach((pieces, door) => {
    if (door === border)
      entries.push({ origin, pieces, depth: origin.depth, cost: origin.cost, delayUs: [origin.delayUs] });
    if (pieces.door.start !== OUTSIDE || pieces.entrances.length === 0 || pieces.entrances.includes(border)) return;
    if (origin.stub === stub && reachesInside(stub.summary, origin.node, pieces.door.node[0])) return;
    const entry = crossingFrom(atlas, origin, stub, pieces);
    if (entry) entries.push(entry);
  });
  return entries;
}

function crossingFrom({ backbone }: Atlas, origin: Origin, stub: Stub, pieces: Pieces): Entry | undefined {
  const { offsets } = pieces;
  const gates = pieces.entrances.map((at) => stub.gates[at]);
  const approaches = backbone.approachesTo(gates);
  const delayUs = gates.map(() => -Infinity);
  let cost = -Infinity;
  const goOnFrom = (node: number, soFarCost: number, soFarUs: number): void => {
    const met = gates.includes(node) ? [gates.indexOf(node)] : firstMet(approaches, gates, node, offsets);
    if (met.length === 0) cost = Infinity;
    for (const at of met) {
      cost = Math.max(cost, soFarCost + approaches[at].cost[node] + offsets[at]);
      delayUs[at] = Math.max(delayUs[at], soFarUs + approaches[at].delayUs[node]);
    }
  };
  if (origin.stub) {
    const { summary, gates: exits } = origin.stub;
    const advertised = (exit: number) =>
      gates.includes(exit)
        ? offsets[gates.indexOf(exit)]
        : Math.min(...approaches.map((each, at) => each.cost[exit] + offsets[at]));
    for (const at of firstMet(summary.outward, summary.borders, origin.node, exits.map(advertised))) {
      const leg = summary.outward[at];
      goOnFrom(exits[at], origin.cost + leg.cost[origin.node], origin.delayUs + leg.delayUs[origin.node]);
    }
  } else goOnFrom(origin.node, origin.cost, origin.delayUs);
  return Number.isFinite(cost) && !delayUs.includes(Infinity)
    ? { origin, pieces, depth: origin.depth, cost, delayUs }
    : undefined;
}

/** Those that no other of the same door beats, cheapest first. */
export function undominated(entries: Entry[]): Entry[] {
  const beats = (a: Entry, b: Entry) =>
    a.pieces === b.pieces && a.depth <= b.depth && a.delayUs.every((each, at) => each <= b.delayUs[at]);
  const kept: Entry[] = [];
  entries.sort((a, b) => a.cost - b.cost || a.depth - b.depth || Math.max(...a.delayUs) - Math.max(...b.delayUs));
  for (const entry of entries) if (!kept.some((other) => beats(other, entry))) kept.push(entry);
  return kept;
}
