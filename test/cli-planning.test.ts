import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { generateStages } from "#generate";
import { DEMANDS, EUROPE, file, scratch, serve, srte, srteJson, TOPOLOGY, triangle } from "./cli.fixture.js";

const STAGES = ["--topology", file("stages.json", generateStages())];
const endToEnd = (count, bandwidthMbps) => [
  "--demands",
  file(`end-${count}.json`, {
    demands: Array.from({ length: count }, (_, at) => ({ name: `d${at}`, from: "s0", to: "s4", bandwidthMbps })),
  }),
];
const TRIANGLE = [...TOPOLOGY, ...DEMANDS];

test("throughput sweeps the depth, and its flows add up to the grown demand", async () => {
  const result = await srteJson(
    "throughput",
    ...STAGES,
    ...endToEnd(1, 100),
    "--max-segments",
    "5",
    "--epsilon",
    "0.02",
    "--no-adjacency",
    "--sweep",
  );
  expect(result.throughput).toBeGreaterThan(4.9);
  expect(result.sweep.map(({ throughput }) => Math.round(throughput))).toEqual([1, 1, 2, 4, 5]);
  expect(result.flows.reduce((sum, { bandwidthMbps }) => sum + bandwidthMbps, 0)).toBeCloseTo(100 * result.throughput);
});

test("throughput keeps delay bounds, waypoints and each demand's own rule", async () => {
  const { stdout } = await srte("throughput", ...TRIANGLE, "--epsilon", "0.0001");
  expect(stdout).toMatch(/^Throughput +1\.(6|599\d)×[\s\S]*^BOTTLENECK[\s\S]*^big +83\.3\d% .* c > b$/m);
  const rules = file("rules.json", { rules: [{ demand: "big", maxSegments: 1 }] });
  for (const flags of [
    ["--demand-rules", rules],
    ["--waypoint", "a"],
  ]) {
    expect(await srteJson("throughput", ...TRIANGLE, ...flags)).toMatchObject({
      throughput: 0.8,
      bottlenecks: [{ link: "a-b" }],
    });
  }
});

test("strata exports metrics and LSPs, with names kept as text, and names the links that overload", async () => {
  const topology = {
    ...triangle.topology,
    links: triangle.topology.links.map((link) => ({ ...link, name: `=${link.name}` })),
  };
  const metrics = scratch("metrics.csv");
  const lsps = scratch("lsps.csv");
  const demands = file("heavy.json", { demands: [{ name: "d", from: "a", to: "b", bandwidthMbps: 300 }] });
  const result = await srteJson(
    "strata",
    "--topology",
    file("formula.json", topology),
    "--demands",
    demands,
    "--strata",
    "2",
    "--max-metric",
    "65535",
    "--metrics",
    metrics,
    "--lsps",
    lsps,
  );
  expect(result).toMatchObject({
    maxUtilizationBefore: 3,
    maxUtilization: 1.5,
    overloadedLinks: ["=a-b", "=a-c", "=c-b"],
  });
  expect(result.objective).toBeGreaterThanOrEqual(result.lowerBound);
  expect(readFileSync(metrics, "utf8")).toMatch(
    /^link,stratum 1 \(50%\),stratum 2 \(50%\)\r\n'=a-b,\d{1,5},\d{1,5}\r\n/,
  );
  expect(readFileSync(lsps, "utf8")).toContain("d,150,'=a-c,'=c-b\r\n");
});

test.each(["q-sr:5", "min-hop", "mira", "dylba", "fid:0.2", "lfid"])(
  "admit --policy %s fills the 21-node network",
  async (policy) => {
    expect(await srteJson("admit", ...STAGES, ...endToEnd(30, 25), "--policy", policy)).toMatchObject({
      accepted: 20,
      rejected: 10,
      maxUtilization: 1,
    });
  },
);

test("the overloading variant reports its violation ratio", async () => {
  const { stdout } = await srte("admit", ...STAGES, ...endToEnd(300, 25), "--max-segments", "5", "--may-overload");
  expect(stdout).toMatch(/violation ratio [1-9]/);
});

test("simulate gives every admission policy the same seeded requests", async () => {
  const run = (...more) =>
    srteJson("simulate", ...TOPOLOGY, "--pair", "a", "b", "--requests", "1500", "--runs", "2", ...more);
  const { results } = await run();
  expect(results.map(({ policy }) => policy)).toEqual(["q-sr:2", "min-hop", "mira", "dylba:0.1", "fid:0.1", "lfid"]);
  expect(Math.min(...Object.values(results[1].rejected))).toBeGreaterThan(0);
  expect((await run("--policy", "min-hop")).results).toEqual([results[1]]);
});

test("long runs meet a deadline with what they have", async () => {
  // One after the other, and with time to start: another test file has the second core.
  const soon = ["--timeout", "5s"];
  const flows = await srteJson("throughput", ...EUROPE, "--algorithm", "phases", "--epsilon", "0.0001", ...soon);
  const simulation = ["--policy", "min-hop", "--runs", "1000", "--requests", "4000"];
  const runs = await srteJson("simulate", ...EUROPE, ...simulation, ...soon);
  expect(flows).toMatchObject({ proven: false, notices: [expect.stringContaining("time ran out")] });
  expect(runs.notices).toEqual([expect.stringMatching(/time for \d+ of 1000 runs/)]);
});

test.each([
  [["throughput", "--epsilon", "0"], "--epsilon: must be from 0.0001 to 1"],
  [["throughput", "--max-segments", "256"], "--max-segments: must be from 1 to 255"],
  [["throughput", "--waypoint", "x"], '--waypoint: unknown node "x"'],
  [
    ["throughput", "--demand-rules", file("bad-rules.json", { rules: [{ demand: "bog" }] })],
    'bad-rules.json: rules[0].demand: unknown demand "bog"',
  ],
  [["strata", "--strata", "1001"], "from 1 to 1000"],
  [["admit", "--phi", "0"], "--phi: must be"],
  [["admit", "--policy", "fid", "--threshold", "2"], "--threshold: must be from 0 to 1"],
  [["admit", "--policy", "fastest"], "Expected one of q-sr"],
  [["simulate", "--pair", "a"], "--pair takes two nodes"],
  [["simulate", "--load", "0"], "--load: must be"],
])("%j is refused", async (args, message) => {
  expect(await srte(...args, ...TRIANGLE)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("reservations outlive a killed server", async () => {
  const first = await serve("reservations");
  const on = ({ address }) => ["--network", "n", "--server", address];
  const create = (server, id) =>
    srte("reservation", "create", id, "--from", "a", "--to", "b", "--bandwidth", "70Mbps", ...on(server));
  await srteJson("network", "put", "n", ...TOPOLOGY, "--server", first.address);
  for (const id of ["one", "two"]) expect((await create(first, id)).stdout).toMatch(/^RESERVED /);
  first.child.kill("SIGKILL");
  await first.ended;
  const second = await serve("reservations");
  expect(await create(second, "three")).toMatchObject({ status: 1, stdout: expect.stringContaining("refused") });
  await srteJson("reservation", "release", "one", ...on(second));
  expect((await srte("reservation", "list", ...on(second))).stdout).toMatch(/^ID .*\ntwo +a +b +70 Mbps +c > b\n/);
});

test("a depth that cannot carry every demand has no throughput, and none at all is exit 1", async () => {
  const topology = [
    "--topology",
    file("detour.csv", "from,to,cost,capacity,delay\na,b,1,100M,9ms\na,c,1,100M,1ms\nc,b,1,100M,1ms\n"),
  ];
  const demands = (rows) => ["--demands", file("bounded.csv", `from,to,bandwidth,max delay\n${rows}`)];
  const { sweep } = await srteJson("throughput", ...topology, ...demands("a,b,50M,3ms\nb,c,1M,"), "--sweep");
  expect(sweep.map(({ throughput }) => Math.round(throughput))).toEqual([0, 2]);
  const { status, stdout } = await srte(
    "throughput",
    ...topology,
    ...demands("a,b,50M,1ms"),
    "--json",
    "--report",
    scratch("none.html"),
  );
  expect([status, JSON.parse(stdout)]).toMatchObject([1, { throughput: 0, unroutableDemands: ["a-b"] }]);
});
