import { describe, expect, test } from "vitest";
import { BRIEFLY, DEMANDS, EUROPE, file, srte, srteJson, startSrte, TOPOLOGY, triangle } from "./cli.fixture.js";

const OPTIMIZE = ["optimize", ...TOPOLOGY, ...DEMANDS, ...BRIEFLY];
const DETOUR = [{ demand: "big", segments: [{ node: "c" }, { node: "b" }] }];

test.each(["price-guided", "link-guided", "greedy"])("%s finds the only best plan", async (algorithm) => {
  const plan = await srteJson(...OPTIMIZE, "--algorithm", algorithm);
  expect(plan).toMatchObject({
    maxUtilizationBefore: 1.25,
    maxUtilization: 0.75,
    changedDemands: 1,
    routes: DETOUR,
    timing: { prepareMs: expect.any(Number), solveMs: expect.any(Number) },
  });
  expect(plan.lowerBound).toBeLessThanOrEqual(0.75);
});

test("the table shows before, after, bound, changes and why the search stopped", async () => {
  const { status, stdout, stderr } = await srte(...OPTIMIZE);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  for (const line of [
    /^Before +125.00%/m,
    /^After +75.00%$/m,
    /^Lower bound +[\d.]+% \(gap [\d.]+%\)$/m,
    /^Changes +1 of 2 demands$/m,
    /^Stopped +\w+/m,
    /^a-b +125.00% +50.00%$/m,
    /^ +1 +big +c > b +a-b +75 Mbps, 75.00% +0.01 ms +0.02 ms$/m,
  ]) {
    expect(stdout).toMatch(line);
  }
});

test("a long list of changes is capped, and says where the rest are", async () => {
  const { stdout } = await srte("optimize", ...EUROPE, ...BRIEFLY);
  expect(stdout).toMatch(/… and \d+ more; --json lists all/);
});

test("a result is the start of the next run, and zero values are printed", async () => {
  const initial = file("plan.json", await srteJson(...OPTIMIZE));
  const plan = await srteJson(...OPTIMIZE, "--initial", initial, "--target", "80%");
  expect(plan).toMatchObject({ maxUtilizationBefore: 0.75, changedDemands: 0, changes: [], routes: DETOUR });
});

test("a missed target exits with 1 and still prints the plan", async () => {
  const { status, stdout, stderr } = await srte(...OPTIMIZE, "--target", "0.1", "--json");
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ targetReached: false });
  expect(stderr).toContain("the target of 10.00% was missed");
});

test("--max-segments 1 leaves no room for a waypoint", async () => {
  expect(await srteJson(...OPTIMIZE, "--max-segments", "1")).toMatchObject({ maxUtilization: 1.25, routes: [] });
});

test("the same seed and iterations give the same plan", async () => {
  const run = () => srteJson("optimize", ...EUROPE, "--seed", "7", "--max-iterations", "30");
  const [first, second] = await Promise.all([run(), run()]);
  expect(first.routes).not.toEqual([]);
  expect(second.routes).toEqual(first.routes);
});

test("warns of repaired, unmatched, late and unroutable demands", async () => {
  const initial = file("old.json", { routes: [...DETOUR, { demand: "gone", segments: [{ node: "b" }] }] });
  const repaired = await srte(...OPTIMIZE, "--initial", initial, "--fail-link", "a-c");
  expect(repaired.stderr).toMatch(/warning: 1 demand had to leave .*: "big"/);
  expect(repaired.stderr).toMatch(/warning: 1 initial route matched no demand: "gone"/);
  const late = await srte(...OPTIMIZE, "--fail-link", "a-b");
  expect(late.stderr).toMatch(/warning: 1 demand cannot meet the delay bound.*: "small"/);
  const cutOff = await srte(...OPTIMIZE, "--fail-link", "a-b", "--fail-link", "c-b");
  expect(cutOff.stderr).toMatch(/warning: 2 demands cannot be routed.*: "big", "small"/);
  expect([repaired.status, late.status, cutOff.status]).toEqual([0, 0, 0]);
});

test("--progress reports on standard error and leaves one document on standard output", async () => {
  const { stdout, stderr } = await srte(...OPTIMIZE, "--progress", "--json");
  expect(stderr).toMatch(/ms {2}utilization 75.00% {2}bound [\d.]+% {2}1 changed\n$/);
  expect(JSON.parse(stdout).routes).toEqual(DETOUR);
});

test("Ctrl-C cancels a long search", async () => {
  const search = startSrte("optimize", ...EUROPE, "--time-limit", "600s", "--gap", "0", "--progress");
  await search.printed("stderr", /utilization/);
  search.child.kill("SIGINT");
  expect(await search.ended).toEqual({ status: 130, stdout: "", stderr: expect.stringMatching(/by SIGINT\n$/) });
});

test("control characters in names never reach the terminal", async () => {
  const name = "x\u001b[2J\u009b\u202e\r";
  const demands = [
    { ...triangle.demands[0], name },
    triangle.demands[1],
    { name: `${name}!`, from: "b", to: "a", bandwidthMbps: 1 },
  ];
  const args = ["optimize", ...TOPOLOGY, "--demands", file("odd.json", { demands }), ...BRIEFLY];
  const runs = await Promise.all(
    [[], ["--json"], ["--fail-link", name], ["--seed", name]].map((more) => srte(...args, ...more)),
  );
  for (const { stdout, stderr } of runs) {
    expect(stdout + stderr).toContain("x\\u001b[2J\\u009b\\u202e");
    expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  }
  expect(JSON.parse(runs[1].stdout).routes[0].demand).toBe(name);
});

describe("bad input exits with 2 and one line that names the flag or file", () => {
  const links = triangle.topology.links.map((link) => ({ ...link, capacityMbps: undefined }));
  const bare = file("bare.json", { ...triangle.topology, links });
  test.concurrent.each([
    [["optimize"], "give --topology FILE"],
    [["optimize", ...TOPOLOGY], "--topology needs --demands"],
    [["optimize", "--network", "n"], "--network needs --server"],
    [[...OPTIMIZE, "--network", "n"], "cannot be used with"],
    [[...OPTIMIZE, "--server", "nowhere"], '--server: "nowhere" is not HOST:PORT'],
    [[...OPTIMIZE, "--time-limit", "5"], "--time-limit"],
    [[...OPTIMIZE, "--time-limit", "0s"], "--time-limit (in ms): must be above 0"],
    [[...OPTIMIZE, "--target", "-1"], "--target"],
    [[...OPTIMIZE, "--gap", "2"], "--gap: must be"],
    [[...OPTIMIZE, "--beta", "inf"], "--beta: must be"],
    [[...OPTIMIZE, "--threads", "999"], "--threads: must be"],
    [[...OPTIMIZE, "--max-segments", "1.5"], "--max-segments"],
    [[...OPTIMIZE, "--algorithm", "best"], "price-guided, link-guided, greedy"],
    [[...OPTIMIZE, "--fail-link", "A-B"], '--fail-link: unknown link "A-B"; did you mean "a-b"?'],
    [[...OPTIMIZE, "--initial", "absent.json"], "absent.json: no such file"],
    [["optimize", "--topology", DEMANDS[1], "--demands", TOPOLOGY[1]], `${DEMANDS[1]}: this file holds demands`],
    [["optimize", "--topology", bare, ...DEMANDS], `${bare}: links[0].capacityMbps: `],
  ])("case %#", async (args, message) => {
    const { status, stdout, stderr } = await srte(...args);
    expect({ status, stdout, stderr }).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(/^error: .*\n$/),
    });
    expect(stderr).toContain(message);
  });
});
