import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BIN, file, serve, srte, srteJson, start, startSrte } from "./cli.fixture.js";

const CITIES = ["--topology", "examples/five-cities.json"];
const PAIR = ["--from", "Frankfurt", "--to", "Vienna"];

test("a front is a table with labels, or JSON", async () => {
  expect((await srte("path", ...CITIES, ...PAIR, "--front")).stdout).toBe(
    [
      "FROM       TO      COST   DELAY  SEGMENTS           LABELS",
      "Frankfurt  Vienna     3  9.6 ms  Vienna             16005",
      "Frankfurt  Vienna     4  6.7 ms  Budapest > Vienna  16004 20005",
      "Frankfurt  Vienna    10  3.9 ms  link fra-vie       15002\n",
    ].join("\n"),
  );
  expect(await srteJson("path", ...CITIES, ...PAIR, "--max-delay", "8ms")).toMatchObject({
    paths: [
      { from: "Frankfurt", to: "Vienna", cost: 4, delayUs: 6700, segments: [{ node: "Budapest" }, { node: "Vienna" }] },
    ],
    noPaths: [],
    marginUs: 0,
    timing: { prepareMs: expect.any(Number), solveMs: expect.any(Number) },
  });
});

test("a named pair without a path exits with 1, and some of all destinations do not", async () => {
  const named = await srte("path", ...CITIES, ...PAIR, "--max-delay", "3500us", "--json");
  expect(named.status).toBe(1);
  expect(JSON.parse(named.stdout)).toMatchObject({ paths: [], noPaths: [{ leastDelayUs: 3900 }] });
  const all = await srte("path", ...CITIES, "--from", "Frankfurt", "--max-delay", "3500us");
  expect(all).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("No path from Frankfurt to Vienna: the least"),
  });
});

test.each([
  [["--from", "Frankfort"], '--from: unknown node "Frankfort"; did you mean "Frankfurt"?'],
  [[...PAIR, "--exclude-link", "fra-wie"], '--exclude-link: unknown link "fra-wie"; did you mean "fra-vie"?'],
  [[...PAIR, "--max-segments", "256"], "--max-segments: must be from 1 to 255"],
  [[...PAIR, "--max-delay", "8"], "Expected a time with its unit"],
  [["--to", "Vienna"], "give --from NODE, or --all-sources"],
  [["--from", "Milan", "--disjoint", "link"], "--disjoint needs one --from and one --to"],
])("%j is bad input", async (args, message) => {
  expect(await srte("path", ...CITIES, ...args)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("a disjoint pair says whether it is proven", async () => {
  const { stdout } = await srte("path", ...CITIES, ...PAIR, "--disjoint", "node", "--links");
  expect(stdout).toMatch(/fra-gva gva-mil mil-vie\n.*fra-bud bud-vie\nNo pair is better\n$/);
});

test("a generated network goes through every source, and a reader may leave early", async () => {
  const { stdout } = await srte("generate", "random", "--nodes", "120", "--seed", "1", "--demand-count", "50");
  const topology = file("random.json", stdout);
  expect(JSON.parse(stdout).demands).toHaveLength(50);
  expect((await srteJson("path", "--topology", topology, "--all-sources")).paths).toHaveLength(120 * 119);
  const command = [process.execPath, BIN, "path", "--topology", topology, "--all-sources", "--front", "--json"];
  expect(await start("sh", ["-c", '"$@" | head -n 1', "sh", ...command]).ended).toMatchObject({
    stdout: "{\n",
    stderr: "",
  });
});

test("--watch prints each new path, and does not hold up a server that stops", async () => {
  const server = await serve("data");
  const put = (topology) => srteJson("network", "put", "c", "--topology", topology, "--server", server.address);
  await put(CITIES[1]);
  const watch = startSrte("path", "--server", server.address, "--network", "c", ...PAIR, "--watch", "--json");
  await watch.printed("stdout", /"cost":3,.*\n/);
  const { nodes, links } = JSON.parse(readFileSync(CITIES[1], "utf8"));
  const changed = watch.printed("stdout", /"cost":4,.*"revision":2/);
  await put(file("cut.json", { nodes, links: links.filter(({ name }) => name !== "gva-mil") }));
  await changed;
  server.child.kill("SIGTERM");
  await watch.printed("stderr", /shutting down; reconnecting/);
  expect((await server.ended).status).toBe(0);
});
