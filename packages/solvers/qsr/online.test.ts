import { expect, test } from "vitest";
import { generateStages } from "#generate";
import { buildNetwork } from "#network";
import { BandwidthLedger, maxUtilization, RequestLists } from "#routing";
import { OnlineQsr } from "./online.js";

function flood(settings, count = 200) {
  const { graph } = buildNetwork(generateStages());
  const ledger = new BandwidthLedger(graph);
  const online = new OnlineQsr(ledger, new RequestLists(graph));
  const request = { source: 0, destination: 20, bandwidthMbps: 5, maxDelayUs: Infinity };
  const admit = () =>
    online.admit(request, { maxSegments: 5, useAdjacency: false, phi: 1, mayOverload: false, ...settings }).allocation;
  const accepted = Array.from({ length: count }, admit).filter(Boolean);
  return { ledger, admit, accepted, peak: maxUtilization(graph, ledger.loadMbps) };
}

test("the default fills the 21-node network, and overloads nothing", () => {
  const { accepted, peak } = flood({});
  expect(accepted.length).toBeGreaterThanOrEqual(95);
  expect(peak).toBeLessThanOrEqual(1);
});

test("the paper's rule overloads links, and less so with a greater phi", () => {
  const [gentle, steep] = [1, 5].map((phi) => flood({ mayOverload: true, phi }, 1_000).peak);
  expect(steep).toBeGreaterThan(1);
  expect(gentle).toBeGreaterThan(steep);
});

test("a release lowers the prices again", () => {
  const { ledger, admit, accepted, peak } = flood({ phi: 50 });
  // Prices refuse before the links are full.
  expect([peak < 1, admit()]).toEqual([true, undefined]);
  for (const allocation of accepted) ledger.remove(allocation);
  expect(Array.from({ length: 200 }, admit).filter(Boolean)).toEqual(accepted);
});
