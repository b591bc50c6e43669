import { expect, onTestFinished, test } from "vitest";
import { AreaState } from "#api";
import { generateAreas } from "#generate";
import { startNats } from "../../packages/runtime/nats/server.fixture.js";
import { file, serve, srte, srteJson } from "../cli.fixture.js";
import { clientOf, entriesOf, replica, retrying } from "../cluster.fixture.js";

const network = { name: "big" };
const topology = generateAreas({ nodeCount: 5 * 322, seed: 1 });
const SUMMARY = { CURRENT: AreaState.AREA_STATE_CURRENT, STALE: AreaState.AREA_STATE_STALE };
const both = (a, b, change) => [`${a}-${b}`, `${b}-${a}`].map((name) => ({ name, ...change }));

test("agents in three processes answer as the flat solver does, through a link failure and a killed agent", {
  timeout: 240_000,
}, async () => {
  const { url } = await startNats();
  const agent = (areas) => replica("area", "--areas", areas, "--nats", url, "--log-level", "debug");
  const [front, first, second] = await Promise.all([
    replica("topology", "path", "gateway", "--nats", url, "--listen", "127.0.0.1:0"),
    agent("1-2"),
    agent("3"),
  ]);
  const client = clientOf(front.address);
  const update = async (changes) => (await client.topology.updateNetwork({ ...network, changes })).revision;
  const status = async (area) => (await client.area.listAreas({ network: "big" })).areas[area - 1];
  const findFronts = (from, to, more = {}) =>
    client.path.findPaths({ network, queries: [{ from, to, front: true }], ...more });
  async function expectFlat(from, to, minRevision) {
    const answers = await Promise.all(
      [false, true].map((flat) => findFronts(from, to, { minRevision, options: { flat } })),
    );
    const [ours, flat] = answers.map(({ paths }) =>
      paths.map((path) => [path.from, path.to, path.cost, path.delayUs, path.segments.length].join()).sort(),
    );
    expect(ours).toEqual(flat);
    expect(answers[0]).toMatchObject({ network: { revision: minRevision }, unavailableAreas: [], noPaths: [] });
    return ours;
  }

  await client.topology.putNetwork({ ...network, topology });
  expect((await findFronts(["a1g0r0"], ["a3g0r0"])).unavailableAreas).toEqual([4, 5]);
  await expect(findFronts(["a1g0r0"], ["a4g0r0"])).rejects.toMatchObject({
    code: "UNAVAILABLE",
    message: expect.stringContaining("areas 4, 5 have none"),
  });
  const late = await agent("4,5");
  await retrying(() => findFronts(["a4g0r0"], ["a5g0r0"]));
  await expect.poll(async () => (await status(4)).hasAgent, { timeout: 30_000 }).toBe(true);
  await new Promise((resolve) => setTimeout(resolve, 1_200));
  await expectFlat(["a1g0r0", "a3b1", "a5g9x1"], [], 1);

  const pair = [["a1g0r0"], ["a3g2r5"]];
  const before = await expectFlat(...pair, 1);
  const failed = await update(
    [0, 1].flatMap((side) => both("a3g2r5", `a3g2x${side}`, side ? { down: true } : { delayUs: 900 })),
  );
  expect(await expectFlat(...pair, failed)).not.toEqual(before);
  expect(await Promise.all([2, 3].map(status))).toMatchObject([
    { version: 1, revision: 1 },
    { version: 2, revision: failed },
  ]);
  const harmless = await update(both("a3g2r5", "a3g2x0", { capacityMbps: 5 }));
  await expectFlat(...pair, harmless);
  expect(await status(3)).toMatchObject({ state: SUMMARY.CURRENT, version: 2, revision: harmless });

  await second.kill();
  await expectFlat(...pair, harmless);
  await expect(findFronts(["a3g0r0"], ["a1g0r0"])).rejects.toMatchObject({
    code: "UNAVAILABLE",
    message: expect.stringContaining("the agent of area 3"),
  });
  const unseen = await update(both("a3g2r5", "a3g2x1", { down: false }));
  await expect(findFronts(...pair, { minRevision: unseen })).rejects.toThrow(
    'area 3, where "a3g2r5" is, has no current summary',
  );
  await expect.poll(() => status(3), { timeout: 20_000 }).toMatchObject({ state: SUMMARY.STALE, hasAgent: false });
  const others = await srte(
    "path",
    "--network",
    "big",
    "--server",
    front.address,
    "--from",
    "a1g0r0",
    "--to",
    "a5g0r0",
  );
  expect(others).toMatchObject({ status: 0, stderr: "warning: left out 1 area without a current summary: 3\n" });
  const restarted = await agent("3");
  await retrying(() => findFronts(...pair, { minRevision: unseen }));
  await expectFlat(...pair, unseen);

  const reads = entriesOf((await first.kill("SIGTERM")).stderr).filter(({ msg }) => msg === "read an area's links");
  expect(reads.map(({ area }) => area)).toEqual([0, 1, 2]);
  onTestFinished(() => Promise.all([front, late, restarted].map((each) => each.kill())));
});

test("the embedded suite hosts every agent, and the command line shows their summaries", async () => {
  const { address } = await serve("embedded");
  const NETWORK = ["--network", "big", "--server", address];
  const path = file("big.json", topology);
  await srteJson("network", "put", "big", "--topology", path, "--server", address);
  const query = ["path", "--from", "a1g0r0", "--to", "a4g1r1", "--front"];
  const { paths } = await srteJson(...query, ...NETWORK);
  expect(paths).toEqual((await srteJson(...query, "--topology", path)).paths);
  expect((await srte("area", "list", ...NETWORK)).stdout).toMatch(/^ +5 +current +running +1 +[\d,]+ +a5b0 a5b1$/m);
  const { summary } = await srteJson("area", "summary", "2", ...NETWORK);
  expect([summary.nodes.length, summary.borders.length]).toEqual([322, 2]);
  expect(await srte(...query, ...NETWORK, "--links")).toMatchObject({ status: 0, stderr: "" });

  await srteJson("network", "update", "big", "--set-cost", "a4g1x0-a4g1r1=999", "--server", address);
  expect((await srteJson(...query, ...NETWORK, "--revision", "1")).paths).toEqual(paths);
  const split = file("split.json", {
    ...topology,
    links: topology.links.filter(({ area, from, to }) => area !== 0 || !`${from}${to}`.includes("a2b")),
  });
  const refused = await srte("network", "put", "big", "--topology", split, "--server", address);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("area 2 has no border router") });
});
