import { describe, expect, test } from "vitest";
import { srte, srteJson } from "./cli.fixture.js";

const filesOf = (path: string) => ["--topology", path, "--demands", path];
const NO_SID = filesOf("test/cases/plans/no-sid.json");
const waypointsOf = ({ routes = [] }) => routes.map(({ segments }) => segments[0].node);

describe("the flags for rules", () => {
  test.each([
    [[], ["D"]],
    [["--ignore-sids", "--waypoint", "C"], ["C"]],
    [["--ignore-sids", "--exclude-node", "D"], ["C"]],
    [["--ignore-sids", "--exclude-link", "C-B"], ["D"]],
    [["--waypoint", "C"], []],
    [["--max-stretch", "1.5"], []],
    [["--max-stretch", "2"], ["D"]],
  ])("optimize %j goes by %j", async (flags, waypoints) => {
    const plan = await srteJson("optimize", ...NO_SID, "--no-adjacency", "--max-iterations", "100", ...flags);
    expect(waypointsOf(plan)).toEqual(waypoints);
  });

  test("a sweep's searches obey them", async () => {
    const afterLosingD = async (...flags: string[]) => {
      const { failures } = await srteJson("evaluate", ...NO_SID, "--sweep", "nodes", "--threads", "1", ...flags);
      return failures.find(({ name }) => name === "D").maxUtilization;
    };
    expect(await afterLosingD()).toBeCloseTo(1.3);
    expect(await afterLosingD("--ignore-sids")).toBeCloseTo(0.7);
    expect(await afterLosingD("--ignore-sids", "--exclude-link", "A-C")).toBeCloseTo(1.3);
  });

  test.each([
    [["optimize", "--waypoint", "Z"], '--waypoint: unknown node "Z"'],
    [["optimize", "--max-stretch", "0.5"], "--max-stretch: must be a factor of 1 or more"],
    [["optimize", "--withdraw-margin", "1"], "--withdraw-margin: must be at least 0 and below 1"],
    [["evaluate", "--sweep", "--exclude-link", "A-Z"], '--exclude-link: unknown link "A-Z"'],
    [["evaluate", "--exclude-link", "A-B"], "need --sweep"],
  ])("%j is refused", async (args, message) => {
    const { status, stderr } = await srte(...args, ...NO_SID);
    expect(stderr).toContain(message);
    expect(status).toBe(2);
  });
});
