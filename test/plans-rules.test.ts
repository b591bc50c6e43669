// What the commands say when rules or labels leave a demand no list.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { file, scratch, srte, srteJson } from "./cli.fixture.js";

const triangle = JSON.parse(readFileSync("test/cases/plans/triangle.json", "utf8"));
const [big, small] = triangle.demands;
const OFF_A_B = { rules: { constraints: { excludeLinks: ["A-B"] } } };
const SWEEP = ["--sweep", "--time-limit", "20ms"];

function inputs(name: string, demands: object[]): string[] {
  const path = file(`${name}.json`, { ...triangle, demands });
  return ["--topology", path, "--demands", path];
}
const RULE = inputs("rule", [big, { ...small, ...OFF_A_B }]);
const blockedByFailure = ({ failures }) =>
  Object.fromEntries(
    failures.filter((each) => each.blockedDemandCount > 0).map(({ name, blockedDemands }) => [name, blockedDemands]),
  );

test("an evaluation names the demands whose route breaks their own rules", async () => {
  const page = scratch("rule.html");
  const { stdout } = await srte("evaluate", ...RULE, "--report", page);
  expect(stdout).toMatch(/AGAINST ITS RULES.*\nsmall +crosses link A-B/);
  expect(readFileSync(page, "utf8")).toContain("against its rules: crosses link A-B");
  const plan = file("by-c.json", { routes: [{ demand: "small", segments: [{ node: "C" }, { node: "B" }] }] });
  expect((await srteJson("evaluate", ...RULE, "--plan", plan)).ruleViolations).toEqual([]);
  expect((await srteJson("evaluate", ...RULE, "--plan", plan, "--fail-node", "C")).ruleViolations).toEqual([
    { demand: "small", reason: "crosses link A-B" },
  ]);
});

test("a sweep names the demands that a failure leaves no allowed list", async () => {
  const page = scratch("sweep.html");
  const { stdout, stderr } = await srte("evaluate", ...RULE, ...SWEEP, "--report", page);
  expect(stdout).toMatch(/FAILURES THAT BREAK RULES.*\n(.* 1 +small\n){3}$/);
  expect(stderr).toMatch(/before any failure: "small"\n.*after some failure.*: "small"/);
  expect(readFileSync(page, "utf8")).toContain("Demands that a failure blocks");
  const sweep = await srteJson("evaluate", ...RULE, ...SWEEP);
  expect(blockedByFailure(sweep)).toEqual({ "A-C": ["small"], "C-B": ["small"], C: ["small"] });
});

test("a sweep counts all that its flags block, and names each once", async () => {
  const names = Array.from({ length: 25 }, (_, at) => `d${10 + at}`);
  const many = inputs(
    "many",
    names.map((name) => ({ ...small, name })),
  );
  const sweep = await srteJson("evaluate", ...many, ...SWEEP, "--exclude-node", "C");
  expect(blockedByFailure(sweep)).toEqual({ "A-B": names.slice(0, 20) });
  expect(sweep.failures.find(({ name }) => name === "A-B").blockedDemandCount).toBe(25);
  expect(sweep.blockedDemands).toEqual(names);
});

test("a sweep names the demands that a failure leaves too slow", async () => {
  const bounded = inputs("bounded", [big, { ...small, maxDelayUs: 5_000 }]);
  const { stdout, stderr } = await srte("evaluate", ...bounded, ...SWEEP, "--json");
  expect(JSON.parse(stdout)).toMatchObject({ lateDemands: ["small"], blockedDemands: [] });
  expect(stderr).toContain('too slow on every allowed list after some failure: "small"');
});

test("a throughput of zero has no gap", async () => {
  const conflict = inputs("conflict", [
    { ...big, rules: { constraints: { excludeNodes: ["C"] } } },
    { ...small, ...OFF_A_B, color: big.color },
  ]);
  expect((await srte("throughput", ...conflict)).stdout).toMatch(/^Upper bound +0×$/m);
});

test("a path that lacks labels blames the constraints only if there are some", async () => {
  const nodes = triangle.nodes.with(0, { ...triangle.nodes[0], labelBlocks: [{ start: 16_000, size: 3 }] });
  const topology = file("small-srgb.json", { ...triangle, nodes });
  const path = ["path", "--topology", topology, "--from", "A", "--to", "B", "--require-labels"];
  const said = async (...flags: string[]) => {
    const { stdout, stderr } = await srte(...path, ...flags);
    return stdout + stderr;
  };
  expect(await said()).toContain("B: missing labels rule out every path; check the SIDs and the SRGB sizes");
  expect(await said("--exclude-node", "C")).toContain("the constraints, or missing labels, rule out every path");
});
