import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { AllowedSegments } from "./allowed-segments.js";
import { forAll, pairsOf } from "./checks.fixture.js";
import { ForwardingTable } from "./forwarding-table.js";
import { graphOf, networks } from "./networks.fixture.js";
import { type KernelKind, loadKernel } from "./price-kernel.js";
import { PricedSegments } from "./priced-segments.js";
import { SegmentShares } from "./segment-shares.js";

const isNative = (kind: KernelKind) => String(loadKernel(64, kind).kernel.leastSum).includes("[native code]");

afterEach(() => vi.unstubAllGlobals());

test("the SIMD kernel really is WebAssembly, and the plain one is not", () => {
  expect([isNative("simd"), isNative("plain")]).toEqual([true, false]);
});

test("falls back to the plain kernel without WebAssembly", () => {
  vi.stubGlobal("WebAssembly", undefined);
  expect(isNative("simd")).toBe(false);
});

test("both kernels give the same prices, bit for bit, and the same lists", () => {
  const price = fc.oneof(fc.constantFrom(0, 1, 1e-20, 1e20), fc.integer({ min: 1, max: 1e6 }).map(Math.sqrt));
  const rules = fc.record({ maxSegments: fc.integer({ min: 1, max: 5 }), useAdjacency: fc.boolean() });
  const prices = fc.array(price, { minLength: 130, maxLength: 130 });
  forAll(fc.tuple(networks({ maxNodes: 32 }), rules, prices), 60, ([sketch, rules, prices]) => {
    const table = new ForwardingTable(graphOf(sketch));
    const pairs = pairsOf(sketch.nodeCount);
    const run = (kind: KernelKind) => {
      const segments = new PricedSegments(new AllowedSegments(new SegmentShares(table), rules), kind);
      segments.linkPrice.set(prices.slice(0, sketch.links.length));
      segments.reprice(rules.maxSegments);
      for (const [slot, pair] of pairs.entries()) segments.setQuery(slot, ...pair);
      segments.runQueries(pairs.length);
      return pairs.map(([from, to], slot) => {
        const list = from !== to && table.reaches(from, to) ? segments.cheapestList(from, to) : [];
        return `${segments.ofSegment(from, to)} ${segments.queryPrices[slot]} ${list}`;
      });
    };
    expect(run("simd")).toEqual(run("plain"));
  });
});
