import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { file, srte, srteJson } from "./cli.fixture.js";

const filesOf = (path: string) => ["--topology", path, "--demands", path];
const MASKED = filesOf("test/cases/plans/masked.json");
const SLOW_DETOUR = "test/cases/plans/slow-detour.json";
const waypointsOf = ({ routes }) => routes.map(({ segments }) => segments[0].node);

test("a hopeless link is named, and hides no other", async () => {
  const { status, stdout } = await srte("optimize", ...MASKED, "--target", "0.9", "--json");
  const plan = JSON.parse(stdout);
  expect(status).toBe(1);
  expect(waypointsOf(plan)).toEqual(["C"]);
  expect(plan.busiestLinks.find(({ link }) => link === "A-B").utilization).toBeLessThanOrEqual(0.7);
  expect(plan.linksOverTarget).toMatchObject([
    { link: "S-A", utilization: 1.5, beyondHelp: true, cutLinks: ["S-A"], lowerBound: expect.closeTo(1.5) },
  ]);
  expect((await srte("optimize", ...MASKED, "--target", "0.9")).stdout).toMatch(/S-A +150.00% +beyond help/);
});

test("without a target, the links over their capacity are relieved", async () => {
  const plan = await srteJson("optimize", ...MASKED);
  expect(plan.linksOverTarget.map(({ link }) => link)).toEqual(["S-A"]);
  expect(waypointsOf(plan)).toEqual(["C"]);
});

test("of two detours with the same cost and load, the faster is taken", async () => {
  const plan = await srteJson("optimize", ...filesOf(SLOW_DETOUR), "--target", "0.9");
  expect(waypointsOf(plan)).toEqual(["D"]);
  expect(plan.changes[0].effect.delayAfterUs).toBe(2000);
  expect(plan.delayStretch).toEqual({ mean: 2, worst: 2 });
});

test("a limit on stretch rules out the detours, and the bound holds under it", async () => {
  const plan = await srteJson("optimize", ...filesOf(SLOW_DETOUR), "--max-stretch", "1.9");
  expect(plan.routes).toEqual([]);
  expect(plan.lowerBound).toBeCloseTo(plan.maxUtilizationBefore, 3);
});

test("a demand that its rules leave no list is named in a warning", async () => {
  const network = JSON.parse(readFileSync(SLOW_DETOUR, "utf8"));
  network.demands[0].rules = { constraints: { excludeLinks: ["A-B", "A-C", "A-D"] } };
  const { stdout, stderr } = await srte("optimize", ...filesOf(file("blocked.json", network)), "--json");
  expect(JSON.parse(stdout).blockedDemands).toEqual([network.demands[0].name]);
  expect(stderr).toContain(`cannot keep to the rules and will follow the IGP: "${network.demands[0].name}"`);
});

test.each([
  ["--target", "0.95", "--time-limit", "60s"],
  ["--max-iterations", "1500"],
])("the example does not send London to Budapest by way of Athens with %s %s", async (...flags) => {
  const files = ["--topology", "examples/europe/topology.json", "--demands", "examples/europe/demands.json"];
  const { routes } = await srteJson("optimize", ...files, ...flags);
  const byAthens = routes.filter(({ segments }) => segments[0].node === "Athens").map(({ demand }) => demand);
  expect(routes.length).toBeGreaterThan(20);
  expect(byAthens.filter((demand) => /^(lon-bud|bud-lon)/.test(demand))).toEqual([]);
});
