import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { file, serve, srte, srteJson } from "./cli.fixture.js";

const filesOf = (path: string) => ["--topology", path, "--demands", path];
const caseFile = (name: string) => `test/cases/plans/${name}.json`;
const withDemands = (name: string, copy: string, demands: unknown[]) =>
  filesOf(file(`${copy}.json`, { ...JSON.parse(readFileSync(caseFile(name), "utf8")), demands }));
const stopsOf = ({ segments }) => segments.map(({ node, link }) => node ?? link).join(" ");
const TRIANGLE = filesOf(caseFile("triangle"));
const NO_SID = filesOf(caseFile("no-sid"));
const A_TO_B = { from: "A", to: "B", bandwidthMbps: 10 };

describe("admit", () => {
  test.each(["min-hop", "mira", "dylba", "fid", "lfid"])("%s gives four links as one node segment", async (policy) => {
    const { routes } = await srteJson("admit", ...filesOf(caseFile("long-reservation")), "--policy", policy);
    expect(routes).toEqual([{ demand: "video", segments: [{ node: "E", label: 16_005 }] }]);
  });

  test.each(["q-sr", "min-hop"])("%s goes by a node without a SID only with --ignore-sids", async (policy) => {
    const files = withDemands("no-sid", `by-c-${policy}`, [{ name: "x", ...A_TO_B }]);
    const flags = [...files, "--policy", policy, "--exclude-link", "A-B", "--waypoint", "C"];
    const { stderr, stdout } = await srte("admit", ...flags, "--json");
    expect(JSON.parse(stdout)).toMatchObject({ rejectedDemands: ["x"], blockedDemands: ["x"] });
    expect(stderr).toContain('the rules leave no segment list: "x"');
    expect((await srteJson("admit", ...flags, "--ignore-sids")).routes.map(stopsOf)).toEqual(["C B"]);
  });

  test("a request's own rules hold for it alone, and lack of room is not blamed on them", async () => {
    const off = (...excludeLinks: string[]) => ({ constraints: { excludeLinks } });
    const files = withDemands("triangle", "own", [
      { name: "plain", ...A_TO_B },
      { name: "round", ...A_TO_B, rules: off("A-B") },
      { name: "nowhere", ...A_TO_B, rules: off("A-B", "C-B") },
      { name: "huge", ...A_TO_B, bandwidthMbps: 500 },
    ]);
    const result = await srteJson("admit", ...files, "--policy", "fid");
    expect(result.routes.map(stopsOf)).toEqual(["B", "C B"]);
    expect(result).toMatchObject({ rejectedDemands: ["nowhere", "huge"], blockedDemands: ["nowhere"] });
  });
});

test("a simulation keeps off excluded links, and names a pair that has no list", async () => {
  const flags = ["--pair", "A", "B", "--pair", "C", "A", "--requests", "200", "--runs", "1", "--policy", "dylba"];
  const excluded = ["A-B", "C-A", "B-A"].flatMap((link) => ["--exclude-link", link]);
  const { results, notices } = await srteJson("simulate", ...TRIANGLE, ...flags, ...excluded);
  expect(results[0].links.filter(({ loadMbps }) => loadMbps > 0).map(({ link }) => link)).toEqual(["A-C", "C-B"]);
  expect(notices).toEqual([expect.stringContaining('no segment list from "C" to "A"')]);
});

describe("throughput", () => {
  const throughputOf = async (...flags: string[]) =>
    (await srteJson("throughput", "--epsilon", "0.0001", ...flags)).throughput;

  test.each([
    [["--no-adjacency"], 200],
    [["--no-adjacency", "--ignore-sids"], 300],
    [["--no-adjacency", "--ignore-sids", "--waypoint", "C"], 200],
    [["--no-adjacency", "--exclude-link", "A-B"], 100],
    [["--max-stretch", "1"], 100],
  ])("%j carries %d Mbit/s", async (flags, mbps) => {
    expect(130 * (await throughputOf(...NO_SID, ...flags))).toBeCloseTo(mbps, 1);
  });

  test("demands of one colour share their lists, and so their rules", async () => {
    const rules = { constraints: { excludeLinks: ["A-B"] } };
    const colored = (color: number) =>
      withDemands("triangle", `color-${color}`, [
        { name: "x", ...A_TO_B, color: 1, rules },
        { name: "y", ...A_TO_B, color },
      ]);
    expect(await throughputOf(...colored(2))).toBeCloseTo(10, 2);
    const together = await srteJson("throughput", ...colored(1));
    expect(together.flows.map(({ demand, bandwidthMbps }) => [demand, bandwidthMbps])).toEqual([
      ["x", 50],
      ["y", 50],
    ]);
  });

  test("a file of rules replaces the request's waypoints, but not a demand's own", async () => {
    const exception = ["--demand-rules", file("by-d.json", { rules: [{ demand: "x", waypoints: ["C", "D"] }] })];
    const files = withDemands("no-sid", "exception", [
      { name: "x", ...A_TO_B, rules: { waypoints: ["D"], constraints: { excludeLinks: ["A-B"] } } },
      { name: "y", ...A_TO_B, rules: { waypoints: ["D"], constraints: { excludeLinks: ["A-B"] } } },
    ]);
    const result = await srteJson("throughput", ...files, "--ignore-sids", "--waypoint", "C", ...exception);
    expect(result.flows.map(stopsOf)).toEqual(["D B"]);
    expect(result.unroutableDemands).toEqual(["y"]);
  });
});

test.each([
  [["admit", "--waypoint", "Z"], '--waypoint: unknown node "Z"'],
  [["simulate", "--exclude-link", "A-Z"], '--exclude-link: unknown link "A-Z"'],
  [["throughput", "--exclude-node", "Z"], '--exclude-node: unknown node "Z"'],
  [["throughput", "--max-stretch", "0.5"], "--max-stretch: must be a factor of 1 or more"],
])("%j is refused", async (args, message) => {
  const { status, stderr } = await srte(...args, ...TRIANGLE);
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});

async function storedTriangle(data: string) {
  const { address } = await serve(data, "--pcep-listen", "127.0.0.1:0");
  const stored = ["--server", address, "--network", "default"];
  await srteJson("network", "put", "default", "--server", address, ...TRIANGLE);
  const reserve = (id: string, from: string, to: string, bandwidth: string, ...flags: string[]) =>
    srte("reservation", "create", id, ...stored, "--from", from, "--to", to, "--bandwidth", bandwidth, ...flags);
  return { address, stored, reserve };
}

test("a reservation that the rules leave no list is refused with that reason", async () => {
  const { reserve } = await storedTriangle("blocked");
  expect(await reserve("video", "A", "B", "1Mbps", "--exclude-link", "A-B", "--waypoint", "A")).toMatchObject({
    status: 1,
    stdout: '"video" is refused: the rules leave it no segment list\n',
  });
  expect((await reserve("video", "A", "B", "1Mbps", "--waypoint", "Z")).stderr).toContain(
    '--waypoint: unknown node "Z"',
  );
});

test("a reservation is refused where the installed plan has taken the room", async () => {
  const { stored, reserve } = await storedTriangle("planned");
  await srteJson("optimize", ...stored, "--target", "0.9", "--save-plan", "install");
  expect(await reserve("video", "C", "B", "90Mbps")).toMatchObject({
    status: 1,
    stdout: '"video" is refused: the policy finds no route with room for it\n',
  });
  expect((await reserve("video", "C", "B", "30Mbps")).status).toBe(0);
  expect((await srteJson("evaluate", ...stored, "--installed-plan")).maxUtilization).toBeLessThanOrEqual(1);
});

test("a reservation leaves room for the demand that an operator's policy steers", async () => {
  const { address, reserve } = await storedTriangle("steered");
  const gold = ["gold", "--server", address, "--from", "A", "--to", "B", "--color", "100", "--max-delay", "5ms"];
  await srteJson("policy", "create", ...gold);
  // "big" takes 70 Mbit/s of C-B. No plan is installed, so "small" does not count on A-B.
  const { stdout } = await reserve("video", "C", "B", "90Mbps", "--policy", "min-hop", "--json");
  expect(JSON.parse(stdout).reservation.links.map(({ link }) => link)).toEqual(["A-B", "C-A"]);
});
