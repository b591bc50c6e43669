import { expect, test } from "vitest";
import { DEMANDS, EUROPE, file, srte, srteJson, triangle } from "./cli.fixture.js";

const links = triangle.topology.links.flatMap((link) => [
  { ...link, riskGroups: link.to === "b" ? ["duct"] : [] },
  { ...link, name: `${link.to}-${link.from}`, from: link.to, to: link.from },
]);
const EVALUATE = ["evaluate", "--topology", file("ring.json", { ...triangle.topology, links }), ...DEMANDS];
const PLAN = ["--plan", file("plan.json", { routes: [{ demand: "big", segments: [{ link: "a-c" }, { node: "b" }] }] })];

test("the IGP's and a plan's loads, with the demands on the hottest link", async () => {
  const demands = [
    { demand: "big", loadMbps: 75 },
    { demand: "small", loadMbps: 50 },
  ];
  expect(await srteJson(...EVALUATE)).toMatchObject({
    maxUtilization: 1.25,
    hottestLinks: [{ link: "a-b", demands }],
    lateDemands: [],
  });
  expect(await srteJson(...EVALUATE, ...PLAN, "--growth", "+20%")).toMatchObject({
    maxUtilizationBefore: 0.75,
    maxUtilization: 0.9,
  });
});

test.each([
  [
    ["--fail-link", "a-b"],
    { failedLinks: ["a-b"], maxUtilization: 1.25, lateDemands: [{ demand: "small", delayUs: 20, maxDelayUs: 15 }] },
  ],
  [["--cut-link", "c-a"], { failedLinks: ["a-c", "c-a"], maxUtilization: 1.25, brokenRoutes: ["big"] }],
  [["--fail-node", "c"], { failedLinks: ["a-c", "c-a", "c-b", "b-c"], brokenRoutes: ["big"], lostMbps: 0 }],
  [["--fail-risk-group", "duct"], { maxUtilization: 0, unroutableDemands: ["big", "small"], lostMbps: 125 }],
])("what if %j", async (flags, expected) => {
  expect(await srteJson(...EVALUATE, ...PLAN, ...flags)).toMatchObject(expected);
});

test("a sweep ranks every single failure, and agrees with each on its own", async () => {
  const { failures } = await srteJson("evaluate", ...EUROPE, "--sweep", "--time-limit", "20ms");
  expect(failures).toHaveLength(51 + 30);
  for (const [field, rank] of [
    ["maxUtilizationBefore", "rankBefore"],
    ["maxUtilization", "rank"],
  ]) {
    const figures = failures.toSorted((a, b) => a[rank] - b[rank]).map((failure) => failure[field]);
    expect(figures).toEqual(figures.toSorted((a, b) => b - a));
  }
  const worst = failures.find(({ kind }) => kind === "FAILURE_KIND_LINK");
  expect((await srteJson("evaluate", ...EUROPE, "--cut-link", worst.name)).maxUtilization).toBe(
    worst.maxUtilizationBefore,
  );
  expect(worst.maxUtilization).toBeLessThan(worst.maxUtilizationBefore);
});

test.each([
  [["--fail-node", "x"], '--fail-node: unknown node "x"'],
  [["--fail-risk-group", "dutc"], "--fail-risk-group: unknown risk group"],
  [["--growth", "20%"], "a change such as +20%"],
  [["--sweep", "ducts"], "Expected some of links,nodes,risk-groups"],
  [["--target", "0.9"], "need --sweep"],
])("%j is refused", async (flags, message) => {
  expect(await srte(...EVALUATE, ...flags)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("a command refuses a value that cannot be derived, and names the flag that supplies it", async () => {
  const bare = ["--topology", file("bare.csv", "from,to\na,b\n")];
  const demands = ["--demands", file("bare-demands.csv", "from,to,traffic\na,b,5G\n")];
  const path = ["path", ...bare, "--from", "a", "--max-delay", "8ms"];
  expect(await srte("evaluate", ...bare, ...demands)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error.*give --default-capacity$/m),
  });
  expect(await srte(...path)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error.*give --default-delay$/m),
  });
  expect((await srteJson("evaluate", ...bare, ...demands, "--default-capacity", "10Gbps")).maxUtilization).toBe(0.5);
  expect((await srteJson(...path, "--default-delay", "2ms")).paths).toMatchObject([{ delayUs: 2_000 }]);
});

test("convert prints the native file, and says what another format loses", async () => {
  expect(await srteJson("convert", ...DEMANDS)).toEqual({ demands: triangle.demands });
  const { stdout, stderr } = await srte("convert", "--topology", "examples/five-cities.json", "--to", "csv");
  expect(stderr).toMatch(/csv loses or changes: .*node sidIndex.*--write-node-table/);
  expect((await srteJson("convert", "--topology", file("cities.csv", stdout))).links).toEqual(
    (await srteJson("convert", "--topology", "examples/five-cities.json")).links,
  );
});
