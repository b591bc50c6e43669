import fc from "fast-check";
import { expect, test } from "vitest";
import { BandwidthLedger, RequestLists } from "#routing";
import { forAll } from "../../routing/checks.fixture.js";
import { graphOf, networks, trafficOf } from "../../routing/networks.fixture.js";
import { upTo } from "../../routing/oracle.fixture.js";
import { CriticalLinks } from "./critical-links.js";
import { LspRouter } from "./lsp-router.js";
import { simulateRun } from "./simulate.js";

function routerOn(nodeCount, links) {
  const ledger = new BandwidthLedger(
    graphOf({ nodeCount, links: links.map(([from, to, capacityMbps = 10]) => ({ from, to, capacityMbps })) }),
  );
  const router = new LspRouter(ledger, new RequestLists(ledger.graph));
  const admit = (source, destination, bandwidthMbps, algorithm) =>
    router.admit({ source, destination, bandwidthMbps, maxDelayUs: Infinity }, algorithm);
  return { ledger, router, admit };
}
const linksOf = (allocation) => allocation?.placement.links;

/** 0 reaches 2 by 0-1-2 or the longer 0-3-4-2. 1 has only 1-2. */
const SHARED = [
  [0, 1],
  [1, 2],
  [0, 3, 11],
  [3, 4, 11],
  [4, 2, 11],
];

test("minimum-hop blocks a later pair, and MIRA keeps off its cut", () => {
  const plain = routerOn(5, SHARED);
  expect(linksOf(plain.admit(0, 2, 8, { name: "min-hop" }).allocation)).toEqual([0, 1]);
  expect(plain.admit(1, 2, 8, { name: "min-hop" })).toEqual({ allocation: undefined, moved: [] });
  const mira = routerOn(5, SHARED).admit(0, 2, 8, { name: "mira", pairs: [{ source: 1, destination: 2 }] });
  expect(linksOf(mira.allocation)).toEqual([2, 3, 4]);
});

test("LFID moves an LSP only when a request fails, and FID when a link falls under its threshold", () => {
  for (const [algorithm, mbps, moves] of [
    [{ name: "lfid" }, 3, 0],
    [{ name: "lfid" }, 8, 1],
    [{ name: "fid", threshold: 0.05 }, 3, 0],
    [{ name: "fid", threshold: 0.2 }, 3, 1],
  ]) {
    const { admit } = routerOn(5, SHARED);
    admit(0, 2, 6, algorithm);
    const { allocation, moved } = admit(1, 2, mbps, algorithm);
    expect([linksOf(allocation), moved.map(linksOf)]).toEqual([[1], moves ? [[2, 3, 4]] : []]);
  }
});

test("DYLBA takes the best move where FID takes the first", () => {
  const movedBy = (name) => {
    const { admit } = routerOn(8, [...SHARED, [5, 1], [5, 6, 100], [6, 7, 100], [7, 2, 100]]);
    for (const source of [0, 5]) admit(source, 2, 4, { name: "min-hop" });
    return admit(1, 2, 1.5, { name, threshold: 0.1 }).moved.map(({ source }) => source);
  };
  expect(movedBy("fid")).toEqual([0]);
  expect(movedBy("dylba")).toEqual([5]);
});

test("critical links are those of some minimum cut", () => {
  forAll(networks({ capacities: [1, 2, 3] }), 200, (sketch) => {
    const graph = graphOf(sketch);
    const last = graph.nodeCount - 1;
    const cuts = upTo(2 ** graph.nodeCount)
      .filter((side) => side & 1 && !((side >> last) & 1))
      .map((side) =>
        upTo(graph.linkCount).filter(
          (link) => graph.up[link] && (side >> graph.from[link]) & 1 && !((side >> graph.to[link]) & 1),
        ),
      );
    const size = (cut) => cut.reduce((sum, link) => sum + graph.capacityMbps[link], 0);
    const least = Math.min(...cuts.map(size));
    expect(new Set(new CriticalLinks(new BandwidthLedger(graph)).between(0, last))).toEqual(
      new Set(cuts.filter((cut) => size(cut) === least).flat()),
    );
  });
});

test("reroutes, made before break and before the set-up, never overload a link or break a delay bound", () => {
  const algorithms = fc.constantFrom(
    { name: "lfid" },
    { name: "fid", threshold: 0.5 },
    { name: "dylba", threshold: 0.5 },
  );
  let moves = 0;
  forAll(
    fc.tuple(networks({ maxDemands: 40, capacities: [100, 60], rates: [10, 25, 40] }), algorithms),
    300,
    ([sketch, algorithm]) => {
      const graph = graphOf(sketch);
      const traffic = trafficOf(sketch);
      const ledger = new BandwidthLedger(graph);
      const router = new LspRouter(ledger, new RequestLists(graph));
      const installed = new Map();
      const install = (allocation) => {
        const links = linksOf(allocation);
        expect([allocation.source, ...links.map((link) => graph.to[link])]).toEqual([
          ...links.map((link) => graph.from[link]),
          allocation.destination,
        ]);
        expect(links.reduce((sum, link) => sum + graph.delayUs[link], 0)).toBeLessThanOrEqual(allocation.maxDelayUs);
        installed.set(allocation, links);
        for (const link of links) {
          const load = [...installed].reduce(
            (sum, [each, route]) => sum + (route.includes(link) ? each.bandwidthMbps : 0),
            0,
          );
          expect(load).toBeLessThanOrEqual(graph.capacityMbps[link] * graph.up[link]);
        }
      };
      for (const at of upTo(traffic.count)) {
        const request = {
          source: traffic.source[at],
          destination: traffic.destination[at],
          bandwidthMbps: traffic.bandwidthMbps[at],
          maxDelayUs: traffic.maxDelayUs[at],
        };
        const { allocation, moved } = router.admit(request, algorithm);
        moves += moved.length;
        for (const each of allocation ? [...moved, allocation] : moved) install(each);
      }
    },
  );
  expect(moves).toBeGreaterThan(50);
});

test("one link's simulated rejections follow Erlang's loss formula, and leave the ledger empty", () => {
  const { ledger, router } = routerOn(2, [[0, 1, 10]]);
  const experiment = {
    pairs: [{ source: 0, destination: 1 }],
    load: 9,
    minBandwidthMbps: 1,
    maxBandwidthMbps: 1,
    requests: 100_000,
  };
  const run = (seed) =>
    simulateRun(
      ledger,
      (request) => router.admit(request, { name: "min-hop" }),
      experiment,
      seed,
      () => {},
    );
  const loss = upTo(10).reduce((blocked, at) => (9 * blocked) / (at + 1 + 9 * blocked), 1);
  const first = run(1);
  expect(first.rejected / 100_000).toBeCloseTo(loss, 2);
  expect([run(1), ledger.loadMbps[0]]).toEqual([first, 0]);
  expect(run(2)).not.toEqual(first);
});
