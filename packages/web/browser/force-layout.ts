import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  range,
  type SimulationNodeDatum,
} from "d3";

export type Position = [x: number, y: number];
export type Edge = readonly [number, number];

const PIVOTS = 30;
const LINK_LENGTH = 30;
/** Ticks times nodes: about two seconds. */
const WORK = 200_000;

function neighboursOf(count: number, edges: readonly Edge[]): number[][] {
  const neighbours = range(count).map((): number[] => []);
  for (const [a, b] of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  return neighbours;
}

/** Pivot MDS (Brandes and Pich): a quick overall shape, from which the forces seldom leave a tangle. */
function roughPositions(count: number, edges: readonly Edge[]): Position[] {
  const neighbours = neighboursOf(count, edges);
  const nearest = new Float64Array(count).fill(Infinity);
  const columns = range(Math.min(PIVOTS, count)).map(() => {
    const pivot = nearest.reduce((best, hops, node) => (hops > nearest[best] ? node : best), 0);
    const hops = new Float64Array(count).fill(-1);
    const queue = [pivot];
    hops[pivot] = 0;
    for (const node of queue)
      for (const next of neighbours[node]) if (hops[next] < 0) hops[next] = hops[node] + Math.sign(queue.push(next));
    const far = hops[queue[queue.length - 1]] + 2;
    for (const node of hops.keys()) nearest[node] = Math.min(nearest[node], hops[node] < 0 ? far : hops[node]);
    const squares = hops.map((each) => (each < 0 ? far : each) ** 2);
    const mean = squares.reduce((sum, each) => sum + each) / count;
    return squares.map((each) => each - mean);
  });
  const dot = (a: ArrayLike<number>, b: ArrayLike<number>) =>
    range(a.length).reduce((sum, at) => sum + a[at] * b[at], 0);
  const means = range(count).map((node) => columns.reduce((sum, column) => sum + column[node], 0) / columns.length);
  const centred = columns.map((column) => column.map((each, node) => each - means[node]));
  const gram = centred.map((a) => centred.map((b) => dot(a, b)));
  const axes: number[][] = [];
  for (const seed of [1, 2]) {
    let axis = gram.map((_, at) => Math.sin(seed * (at + 1)));
    for (let step = 0; step < 100; step++) {
      const turned = gram.map((row) => dot(row, axis));
      const apart = turned.map((each, at) => each - (axes[0] ? dot(turned, axes[0]) * axes[0][at] : 0));
      axis = apart.map((each) => each / (Math.hypot(...apart) || 1));
    }
    axes.push(axis);
  }
  const raw = range(count).map((node) =>
    axes.map((axis) =>
      dot(
        axis,
        centred.map((column) => column[node]),
      ),
    ),
  );
  const scale =
    (LINK_LENGTH * Math.sqrt(count)) /
    2 /
    (Math.sqrt(raw.reduce((sum, [x, y]) => sum + x * x + y * y, 0) / count) || 1);
  return raw.map(([x, y], node) => [scale * x + Math.sin(node), scale * y + Math.cos(node)]);
}

function settle(nodes: SimulationNodeDatum[], edges: readonly Edge[], linkLength: number) {
  const ticks = Math.max(15, Math.min(300, Math.round(WORK / nodes.length)));
  const links = edges.map(([source, target]) => ({ source, target }));
  const simulation = forceSimulation(nodes)
    .stop()
    .alphaDecay(1 - 0.001 ** (1 / ticks))
    .force("links", forceLink(links).distance(linkLength));
  return {
    simulation,
    run: () =>
      simulation
        .tick(ticks)
        .nodes()
        .map(({ x = 0, y = 0 }): Position => [x, y]),
  };
}

/** Around the origin, in no particular size. */
export function layOut(count: number, edges: readonly Edge[]): Position[] {
  const { simulation, run } = settle(
    roughPositions(count, edges).map(([x, y]) => ({ x, y })),
    edges,
    LINK_LENGTH,
  );
  simulation
    .force("apart", forceManyBody().strength(-60))
    .force("x", forceX().strength(0.015))
    .force("y", forceY().strength(0.03));
  return run();
}

/** Puts the nodes without a position among their neighbours, and parts those that share one. */
export function fillIn(known: readonly (Position | undefined)[], edges: readonly Edge[], spacing: number): Position[] {
  const neighbours = neighboursOf(known.length, edges);
  const start = [...known];
  const queue = range(known.length).filter((node) => known[node]);
  const fallback = known[queue[0]];
  for (const node of queue)
    for (const next of neighbours[node]) if (!start[next] && queue.push(next)) start[next] = start[node];
  const taken = new Set<string>();
  const nodes = start.map((position, node) => {
    const [x, y] = position ?? fallback ?? [0, 0];
    const isFirst = known[node] && taken.size < taken.add(`${x} ${y}`).size;
    return isFirst ? { x, y, fx: x, fy: y } : { x: x + spacing * Math.sin(node), y: y + spacing * Math.cos(node) };
  });
  if (taken.size === nodes.length) return nodes.map(({ x, y }) => [x, y]);
  const { simulation, run } = settle(nodes, edges, 3 * spacing);
  const pull = (_: unknown, node: number) => (known[node] ? 1 : 0.01);
  const [homeX, homeY] = [nodes.map(({ x }) => x), nodes.map(({ y }) => y)];
  simulation
    .force("apart", forceCollide(spacing))
    .force("x", forceX((_, node) => homeX[node]).strength(pull))
    .force("y", forceY((_, node) => homeY[node]).strength(pull));
  return run();
}
