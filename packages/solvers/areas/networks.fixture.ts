import { Random } from "#routing";
import type { AreaLink } from "./ospf.fixture.js";

/**
 * A small backbone and stub areas with one to three border routers, which areas may share. Ties, one-way links and
 * failures are common. With `isLayered`, stub links cost more than any way across the backbone, as operators set them,
 * and then flat and area routing often agree.
 */
export function randomAreas(seed: number, isLayered: boolean) {
  const random = new Random(seed);
  const pick = <Item>(items: readonly Item[]) => items[random.below(items.length)];
  const links: AreaLink[] = [];
  const join = (a: string, b: string, area: number, costs: number[]) => {
    const draw = () => ({
      cost: pick(costs),
      delayUs: pick([0, 1, 2, 5, 9, 20]),
      down: random.below(isLayered ? 40 : 10) === 0,
    });
    const metrics = draw();
    links.push({ name: `l${links.length}`, from: a, to: b, area, ...metrics });
    links.push({ name: `l${links.length}`, from: b, to: a, area, ...(random.below(4) === 0 ? draw() : metrics) });
  };
  const mesh = (nodes: string[], firstNew: number, area: number, costsOf: (a: string, b: string) => number[]) => {
    const pairs = nodes.slice(firstNew).map((node, at) => [node, pick(nodes.slice(0, firstNew + at))]);
    for (const node of nodes.slice(0, area === 0 ? 0 : firstNew)) pairs.push([node, pick(nodes.slice(firstNew))]);
    for (let extra = random.below(nodes.length + 1); extra > 0; extra--) pairs.push([pick(nodes), pick(nodes)]);
    for (const [a, b] of pairs) join(a, b, area, costsOf(a, b));
  };
  const backbone = Array.from({ length: 2 + random.below(5) }, (_, at) => `b${at}`);
  mesh(backbone, 1, 0, () => [1, 1, 2, 3]);
  for (let area = 1 + random.below(3); area > 0; area--) {
    const borders = [...new Set(Array.from({ length: 1 + random.below(3) }, () => pick(backbone)))];
    const inner = Array.from({ length: 1 + random.below(5) }, (_, at) => `a${area}n${at}`);
    const costsOf = (a, b) =>
      isLayered && (borders.includes(a) || borders.includes(b)) ? [20, 20, 20, 21] : [1, 1, 2, 3];
    mesh([...borders, ...inner], borders.length, area, costsOf);
    if (isLayered && random.below(3) > 0)
      for (const border of borders) for (const node of inner) join(border, node, area, [20]);
  }
  return { nodes: [...new Set(links.map(({ from }) => from))].map((name) => ({ name })), links };
}
