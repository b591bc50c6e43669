import { existsSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { file, scratch, serve, srte, srteJson, startSrte } from "./cli.fixture.js";

let server: string[];
beforeAll(async () => {
  server = ["--server", (await serve("sync")).address];
});

const ALL = "12 21 13 31 23 32 34 43 14 41";

/** Each edge is the digits of its ends, and perhaps its label. */
function dump(edges: string) {
  const vertices = [1, 2, 3, 4].map((id) => ({ "vertex-id": id, name: `r${id}` }));
  const edgeOf = (text) => ({
    "local-vertex-id": Number(text[0]),
    "remote-vertex-id": Number(text[1]),
    metric: 10,
    "segment-routing": [{ "adj-sid": 15_000 + Number(text.at(-1)) }],
  });
  return file("dump.json", { ted: { vertices, edges: edges.split(" ").filter(Boolean).map(edgeOf) } });
}
const once = (name, edges) => srte("network", "sync", name, "--once", ...server, "--", "cat", dump(edges));
const stored = (name) => srteJson("network", "get", name, ...server);
const downIn = async (name) => (await stored(name)).topology.links.filter(({ down }) => down).map((link) => link.name);

test("only differences are stored, and what routers do not advertise is kept", async () => {
  expect((await once("n", ALL)).stdout).toBe("Network n, revision 1: 4 nodes and 10 links stored\n");
  await srteJson("network", "update", "n", "--set-delay", "r1-r2=3ms", ...server);
  expect((await once("n", ALL)).stdout).toContain("revision 2: no change");
  // The label of the link that has failed goes to another.
  expect((await once("n", "12:3 21 23 32 34 43 14 41")).stdout).toContain("revision 3: 0 nodes and 3 links");
  expect(await downIn("n")).toEqual(["r1-r3", "r3-r1"]);
  expect((await stored("n")).topology.links[0]).toMatchObject({ delayUs: 3_000, adjacencyLabel: 15_003 });
  await once("n", ALL);
  expect(await downIn("n")).toEqual([]);
});

test("an empty, incomplete or broken dump changes nothing", async () => {
  await once("guarded", ALL);
  for (const [edges, reason] of [
    ["", "no links"],
    ["12 21", "over --max-loss"],
    [ALL.replace("21 ", ""), "only one end reports r1-r2"],
    ["12 21 13 31 23 32", "r4 reports no links"],
  ]) {
    expect(await once("guarded", edges)).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
  }
  const sync = ["network", "sync", "guarded", "--once", ...server, "--"];
  expect(await srte(...sync, "head", "-c", "200", dump(ALL))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cut short"),
  });
  expect(await srte(...sync, "false")).toMatchObject({ status: 3 });
  expect(await srte(...sync, `true; touch ${scratch("touched")}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot run"),
  });
  expect([(await stored("guarded")).revision, existsSync(scratch("touched"))]).toEqual([1, false]);
});

test("a router that stays silent goes down, though its own links linger in the database", async () => {
  const sync = startSrte(
    "network",
    "sync",
    "live",
    "--interval",
    "50ms",
    "--settle-time",
    "300ms",
    ...server,
    "--",
    "cat",
    dump(ALL),
  );
  await sync.printed("stdout", /revision 1/);
  dump("12 21 13 31 23 32 43 41");
  await sync.printed("stdout", /revision 2/);
  expect(await downIn("live")).toEqual(["r3-r4", "r4-r3", "r1-r4", "r4-r1"]);
  sync.child.kill("SIGTERM");
  expect((await sync.ended).stderr).toContain("looks incomplete");
});
