import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  range,
  type Simulation,
  type SimulationNodeDatum,
} from "d3";
import type { Position } from "./geometry.js";
import { type Edge, neighboursOf, pivotMds } from "./pivot-mds.js";

type ForceSimulation = Simulation<SimulationNodeDatum, undefined>;

const LINK_LENGTH = 30;
/** The budget of ticks times nodes, which takes about two seconds. */
const NODE_TICKS = 200_000;

/** Lays out a graph without coordinates, around the origin. It starts from Pivot MDS, which seldom leaves a tangle. */
export function forceLayout(count: number, edges: readonly Edge[]): Position[] {
  const start = pivotMds(count, edges);
  const rmsRadius = Math.sqrt(start.reduce((sum, [x, y]) => sum + x * x + y * y, 0) / count);
  const scale = (LINK_LENGTH * Math.sqrt(count)) / 2 / (rmsRadius || 1);
  // The small offsets separate nodes that have the same hop counts to every pivot.
  const nodes = start.map(([x, y], node) => ({ x: scale * x + Math.sin(node), y: scale * y + Math.cos(node) }));
  const simulation = simulationOf(nodes, edges, LINK_LENGTH)
    .force("repulsion", forceManyBody().strength(-60))
    .force("x", forceX().strength(0.015))
    .force("y", forceY().strength(0.03));
  return run(simulation);
}

/** Keeps the known positions, puts the other nodes among their neighbours, and separates nodes that coincide. */
export function completeLayout(
  known: readonly (Position | undefined)[],
  edges: readonly Edge[],
  spacing: number,
): Position[] {
  // The first node at each known position is fixed there, by d3's `fx` and `fy`. All others are free to move.
  const occupied = new Set<string>();
  const nodes = nearestKnownPositions(known, edges).map(([x, y], node) => {
    const key = `${x} ${y}`;
    if (!known[node] || occupied.has(key)) return { x: x + spacing * Math.sin(node), y: y + spacing * Math.cos(node) };
    occupied.add(key);
    return { x, y, fx: x, fy: y };
  });
  if (occupied.size === nodes.length) return nodes.map(({ x, y }) => [x, y]);

  const startX = nodes.map(({ x }) => x);
  const startY = nodes.map(({ y }) => y);
  const pullToStart = (_: unknown, node: number) => (known[node] ? 1 : 0.01);
  const simulation = simulationOf(nodes, edges, 3 * spacing)
    .force("collision", forceCollide(spacing))
    .force("x", forceX((_, node) => startX[node]).strength(pullToStart))
    .force("y", forceY((_, node) => startY[node]).strength(pullToStart));
  return run(simulation);
}

/** By node: its own position, or the known one that is fewest hops away, or else any known one. */
function nearestKnownPositions(known: readonly (Position | undefined)[], edges: readonly Edge[]): Position[] {
  const neighbours = neighboursOf(known.length, edges);
  const positions = [...known];
  const queue = range(known.length).filter((node) => known[node]);
  const fallback = known[queue[0]] ?? [0, 0];
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (positions[next]) continue;
      positions[next] = positions[node];
      queue.push(next);
    }
  }
  return positions.map((position) => position ?? fallback);
}

function simulationOf(nodes: SimulationNodeDatum[], edges: readonly Edge[], linkLength: number): ForceSimulation {
  const links = edges.map(([source, target]) => ({ source, target }));
  return forceSimulation(nodes).stop().force("links", forceLink(links).distance(linkLength));
}

/** Runs to the end at once. A larger graph gets fewer ticks, and cools faster. */
function run(simulation: ForceSimulation): Position[] {
  const ticks = Math.max(15, Math.min(300, Math.round(NODE_TICKS / simulation.nodes().length)));
  simulation.alphaDecay(1 - 0.001 ** (1 / ticks)).tick(ticks);
  return simulation.nodes().map(({ x = 0, y = 0 }) => [x, y]);
}
