import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { file, serve, srte, srteJson, startSrte } from "./cli.fixture.js";

const filesOf = (path: string) => ["--topology", path, "--demands", path];
const ORDER = filesOf("test/cases/plans/order.json");
const INSTALLED = "test/cases/plans/order-installed.json";
const routesIn = (path: string) => JSON.parse(readFileSync(path, "utf8")).routes;

/** Each link's utilization once the changes are made, from `srte evaluate`. */
async function utilizations(files: string[], initial, changes): Promise<Record<string, number>> {
  const routes = new Map([...initial, ...changes].map((route) => [route.demand, route]));
  const plan = file("so-far.json", { routes: [...routes.values()] });
  const { links } = await srteJson("evaluate", ...files, "--plan", plan);
  return Object.fromEntries(links.map(({ link, utilization }) => [link, utilization]));
}

test("a demand makes room before another takes it", async () => {
  const plan = await srteJson("optimize", ...ORDER, "--target", "0.9", "--initial", INSTALLED);
  expect(plan.order).toEqual({ safe: true, steps: 2, overloads: [] });
  expect(plan.changes.map(({ effect }) => effect.step)).toEqual([1, 2]);
  expect(plan.changes[0]).toMatchObject({
    demand: "small",
    effect: { relievedLink: expect.stringMatching(/A-C|C-B/), reliefMbps: 45, relief: 45 / 80 },
  });
  expect(plan.changes[1]).toMatchObject({
    segments: [{ label: 16003 }, { label: 16002 }],
    effect: { relievedLink: "A-B", delayBeforeUs: 1000, delayAfterUs: 2000 },
  });
  for (const made of [1, 2]) {
    const links = await utilizations(ORDER, routesIn(INSTALLED), plan.changes.slice(0, made));
    expect(Math.max(...Object.values(links))).toBeLessThanOrEqual(1.23);
    expect(links["A-C"]).toBeLessThanOrEqual(0.82);
  }
});

const link = (name: string, capacityMbps: number, cost: number) => ({ name, from: "A", to: "B", cost, capacityMbps });
/** The two demands must swap links that cannot hold both. It has neither SIDs nor delays. */
const SWAP = filesOf(
  file("swap.json", {
    nodes: [{ name: "A" }, { name: "B" }],
    links: [link("narrow", 75, 1), link("wide", 100, 2)],
    demands: [
      { name: "big", from: "A", to: "B", bandwidthMbps: 80 },
      { name: "small", from: "A", to: "B", bandwidthMbps: 60 },
    ],
  }),
);
const SWAP_START = file("swap-start.json", { routes: [{ demand: "small", segments: [{ link: "wide" }] }] });

test("a plan without a safe order says so, and takes the least harmful", async () => {
  const args = ["optimize", ...SWAP, "--target", "0.9", "--initial", SWAP_START];
  const { status, stdout, stderr } = await srte(...args);
  expect(stderr).toBe('warning: no safe order of the changes was found; the least harmful takes "wide" to 140.00%\n');
  expect(stdout).toMatch(/^STEP +CHANGED DEMAND +NEW SEGMENTS +RELIEVES +BY\n +1 +big +link wide +narrow +80 Mbps/m);
  expect(status).toBe(0);
  expect((await srteJson(...args)).order).toEqual({
    safe: false,
    steps: 2,
    overloads: [{ link: "wide", loadMbps: expect.closeTo(140), utilization: expect.closeTo(1.4) }],
  });
});

describe("a stored plan explains itself", () => {
  async function storeCase(name: string, files = ORDER) {
    const server = ["--server", (await serve(name)).address];
    const network = ["--network", "default", ...server];
    await srteJson("network", "put", "default", ...files, ...server);
    return { server, network, get: (id: number) => srteJson("plan", "get", `${id}`, ...network) };
  }

  test("after a search and a rollback, and after an export and an import", { timeout: 120_000 }, async () => {
    const { server, network, get } = await storeCase("saved");
    const save = (...flags: string[]) => srteJson("optimize", ...network, "--save-plan", "install", ...flags);
    // The routes of a file are no way from the installed plan, so they have no steps.
    await save("--target", "1.3", "--initial", INSTALLED);
    expect((await get(1)).explanation).toMatchObject({ changes: [], delayStretch: { mean: 2, worst: 2 } });
    expect((await srte("plan", "get", ...network)).stdout).toMatch(/^CHANGED DEMAND +NEW SEGMENTS\nsmall +C > B$/m);

    const found = await save("--target", "0.9");
    const saved = await get(2);
    expect(saved.summary.lowerBound).toBe(found.lowerBound);
    expect(found).toMatchObject(saved.explanation);
    expect(saved.explanation.order).toMatchObject({ safe: true, steps: 2 });
    const { stdout } = await srte("plan", "get", ...network);
    expect(stdout).toMatch(/^Lower bound +\d+\.\d\d%\nStretch +detours take 2.00 times .*\nOrder +2 steps, safe$/m);
    expect(stdout).toMatch(/^ +1 +small +D > B +16004 16002 +\S+ +45 Mbps, 56.25% +2 ms +2 ms$/m);

    await srteJson("plan", "rollback", ...network);
    const back = await get(3);
    expect(back.summary).toMatchObject({ maxUtilizationBefore: found.maxUtilization, maxUtilization: 1.23 });
    expect(back.summary.lowerBound).toBeGreaterThan(0.5);
    expect(back.summary.lowerBound).toBeLessThanOrEqual(0.75);
    expect(back.explanation.changes).toMatchObject([
      { demand: found.changes[1].demand, segments: [{ node: "B" }], effect: { step: 1, delayAfterUs: 1000 } },
      { demand: "small", segments: [{ node: "C" }, { node: "B" }], effect: { step: 2 } },
    ]);

    const exported = file("export.jsonl", (await srte("network", "export", ...server)).stdout);
    const other = ["--server", (await serve("imported")).address];
    await srteJson("network", "import", exported, ...other);
    expect(await srteJson("plan", "get", "3", "--network", "default", ...other)).toEqual(back);
  });

  test("where it misses its target, or the rules block a demand", { timeout: 120_000 }, async () => {
    const { network } = await storeCase("missed", filesOf("test/cases/plans/masked.json"));
    const saveAndPrint = async (...flags: string[]) => {
      await srte("optimize", ...network, "--target", "0.9", "--save-plan", "propose", ...flags);
      const { plans } = await srteJson("plan", "list", ...network);
      return (await srte("plan", "get", `${plans.at(-1).id}`, ...network)).stdout;
    };
    expect(await saveAndPrint()).toMatch(/^STILL TOO BUSY.*\nS-A +150.00% +beyond help: .* 150.00% or more/m);
    expect(await saveAndPrint("--exclude-link", "S-A")).toMatch(/^Blocked +1 demand with no allowed list: "stub"$/m);
  });

  test("after a reaction, also to those who watch", { timeout: 120_000 }, async () => {
    const { network, get } = await storeCase("reacted");
    await srteJson("plan", "react", "--threshold", "0.9", ...network);
    await startSrte("plan", "watch", ...network).printed("stdout", /Plan 1 is proposed[\s\S]*RELIEVES[\s\S]* A-B /);
    const { summary, changes, explanation } = await get(1);
    expect(summary.lowerBound).toBeGreaterThan(0.5);
    expect(explanation.order.safe).toBe(true);
    const names = (routes) => routes.map(({ demand }) => demand).sort();
    expect(names(explanation.changes)).toEqual(names(changes));
  });
});
