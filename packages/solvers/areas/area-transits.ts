import type { Atlas, Stub } from "./inter-area-graph.js";

/**
 * By backbone node, the best that a way through one of its areas to a border router, itself included, could be. Searches ask this
 * at every border router that they pass, so it is laid out flat, away from the summaries.
 */
export class Detours {
  /** Node v's are those from `first[v]` up to `first[v + 1]`. */
  readonly first: Int32Array;
  readonly stub: Stub[] = [];
  readonly end: number[] = [];
  readonly leastCost: number[] = [];
  readonly leastDelayUs: number[] = [];
  /** By node: those of its areas with a link between two border routers. */
  readonly joinedAt: (readonly Stub[] | undefined)[];

  constructor({ stubsAt }: Atlas) {
    this.first = new Int32Array(stubsAt.length + 1);
    this.joinedAt = stubsAt.map((stubs) => (stubs?.some(joinsBorders) ? stubs.filter(joinsBorders) : undefined));
    for (const [gate, stubs = []] of stubsAt.entries()) {
      for (const stub of stubs) this.add(stub, stub.gates.indexOf(gate));
      this.first[gate + 1] = this.end.length;
    }
  }

  private add(stub: Stub, start: number): void {
    const { inward, borders, leastDelayUs } = stub.summary;
    for (const [end, gate] of stub.gates.entries()) {
      this.stub.push(stub);
      this.end.push(gate);
      this.leastCost.push(inward[start].cost[borders[end]]);
      this.leastDelayUs.push(leastDelayUs[start][end]);
    }
  }
}

const prepared = new WeakMap<Atlas, Detours>();

export function detoursOf(atlas: Atlas): Detours {
  const detours = prepared.get(atlas) ?? new Detours(atlas);
  prepared.set(atlas, detours);
  return detours;
}

const joined = new WeakMap<Stub["summary"], boolean>();

/** Whether one of the area's links runs between two of its border routers. */
function joinsBorders({ summary }: Stub): boolean {
  const { borders } = summary;
  const known = joined.get(summary);
  if (known !== undefined) return known;
  const joins = summary.doors
    .slice(0, borders.length)
    .some(({ node, parent }) => node.some((end, piece) => parent[piece] === 0 && borders.includes(end)));
  joined.set(summary, joins);
  return joins;
}
