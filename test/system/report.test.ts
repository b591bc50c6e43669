import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { generateAreas } from "#generate";
import { EUROPE, file, scratch, serve, srte, srteJson } from "../cli.fixture.js";

let browser: Awaited<ReturnType<typeof chromium.launch>>;
beforeAll(async () => {
  const executablePath = `${execFileSync(process.execPath, ["packages/tooling/chromium.mjs"])}`.trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}, 600_000);
afterAll(() => browser?.close());

/** Opens the command's report offline. An error in the page, or any request, fails the test. */
async function report(...args: string[]) {
  const path = scratch(`${args[0]}.html`);
  const result = await srteJson(...args, "--report", path);
  const page = await browser.newPage({ offline: true, viewport: { width: 1400, height: 950 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error)).on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => {
    if (!/^(?:file|blob):/.test(request.url())) faults.push(request.url());
  });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(pathToFileURL(path).href);
  const attributes = (selector, name) =>
    page.locator(selector).evaluateAll((elements, key) => elements.map((element) => element.getAttribute(key)), name);
  const click = (name) => page.getByRole("button", { name, exact: true }).click();
  return {
    page,
    result,
    attributes,
    click,
    highlightedLinks: async () => (await attributes(".segment path", "data-link")).sort(),
    texts: (selector) => page.locator(selector).allTextContents(),
  };
}

const OVERLOADED = "#7a0c3c";
const SCRIPT = "</script><script>alert(1)</script><img src=x onerror=alert(2)>";

const link = (name, from, to, cost = 1) => ({ name, from, to, cost, delayUs: 10, capacityMbps: 100 });
/** Two equal-cost branches from the first node to the last, and a detour through "d". */
const DIAMOND = file("diamond.json", {
  nodes: [SCRIPT, "b", "c", "d", "=SUM(A1)"].map((name) => ({ name })),
  links: [
    link("ab", SCRIPT, "b"),
    link("ac", SCRIPT, "c"),
    link("be", "b", "=SUM(A1)"),
    link("ce", "c", "=SUM(A1)"),
    link("ad", SCRIPT, "d", 2),
    link("de", "d", "=SUM(A1)", 2),
  ],
  demands: [
    { name: "@big", from: SCRIPT, to: "=SUM(A1)", bandwidthMbps: 160 },
    { name: "small", from: SCRIPT, to: "=SUM(A1)", bandwidthMbps: 80 },
  ],
});
const ON_DIAMOND = ["--topology", DIAMOND, "--demands", DIAMOND];

test("the map is coloured before and after, and a click draws every equal-cost branch", async () => {
  const { page, attributes, click, highlightedLinks, texts } = await report(
    "optimize",
    ...ON_DIAMOND,
    "--no-adjacency",
  );
  expect((await texts("dd")).slice(0, 2)).toEqual(["120.0%", "80.0%"]);
  expect(await texts("h2")).toContain("Convergence");
  expect(await attributes(".links", "stroke")).not.toContain(OVERLOADED);
  await page.getByRole("cell", { name: "small" }).click();
  expect(await highlightedLinks()).toEqual(["ad", "de"]);
  await click("Before");
  expect(await attributes(".links", "stroke")).toContain(OVERLOADED);
  expect(await highlightedLinks()).toEqual(["ab", "ac", "be", "ce"]);
});

test("a plan's changes are listed in their order, each with its effect", async () => {
  const network = "examples/three-paths/network.json";
  const start = ["--topology", network, "--demands", network, "--initial", "examples/three-paths/plan.json"];
  const { page, texts } = await report("optimize", ...start, "--target", "0.9");
  const rows = await page.locator("tbody tr").allInnerTexts();
  expect(rows.map((row) => row.replaceAll("\t", " | "))).toEqual([
    "1 | backup | Brussels > Frankfurt | Zurich > Frankfurt | 16004 16002 | par-bru | 45 Gbps | 64.3% | 3.5 ms | 5 ms",
    "2 | web | IGP path | Brussels > Frankfurt | 16003 16002 | par-fra | 58 Gbps | 58.0% | 3 ms | 3.5 ms",
  ]);
  expect(await texts("dl div")).toEqual(expect.arrayContaining(["Safe steps2", "Worst stretch1.667×"]));
});

test("a plan shows an unsafe order, and the demands that its rules block", async () => {
  const swap = file("swap.json", {
    nodes: ["a", "b", "c"].map((name) => ({ name })),
    links: [{ ...link("narrow", "a", "b"), capacityMbps: 75 }, link("wide", "a", "b", 2), link("bc", "b", "c")],
    demands: [
      { name: "big", from: "a", to: "b", bandwidthMbps: 80 },
      { name: "small", from: "a", to: "b", bandwidthMbps: 60 },
      { name: "stuck", from: "b", to: "c", bandwidthMbps: 1 },
    ],
  });
  const initial = file("swap-start.json", { routes: [{ demand: "small", segments: [{ link: "wide" }] }] });
  const start = ["--topology", swap, "--demands", swap, "--initial", initial];
  const { page, texts, click, highlightedLinks } = await report("optimize", ...start, "--exclude-link", "bc");
  expect(await texts(".notice")).toContainEqual(expect.stringContaining("No safe order"));
  await click("Overloaded on the way");
  expect(await texts("td")).toEqual(["wide", "140 Mbps", "140.0%"]);
  await click("Blocked by the rules");
  await page.getByRole("cell", { name: "stuck" }).click();
  expect(await highlightedLinks()).toEqual(["bc"]);
});

test("a plan shows the links that are beyond help", async () => {
  const masked = "test/cases/plans/masked.json";
  const { page, texts, click, highlightedLinks } = await report("optimize", "--topology", masked, "--demands", masked);
  await click("Still too busy");
  expect((await texts("td")).slice(0, 3)).toEqual(["S-A", "150.0%", "yes"]);
  await page.locator("tbody tr").click();
  expect(await highlightedLinks()).toEqual(["S-A"]);
});

test("names stay text, in the page and in its CSV", async () => {
  const { page, click, texts } = await report("evaluate", ...ON_DIAMOND, "--fail-node", "b");
  await click("Demands");
  expect((await texts("td")).slice(0, 3)).toEqual(["@big", SCRIPT, "=SUM(A1)"]);
  expect(await page.locator("img").count()).toBe(0);
  const [download] = await Promise.all([page.waitForEvent("download"), click("Export CSV")]);
  expect(readFileSync(await download.path(), "utf8")).toContain(`\r\n'@big,${SCRIPT},'=SUM(A1),160,`);
});

test("a geographic map zooms, and a point of the front draws its path", async () => {
  const { page, result, attributes, click, highlightedLinks } = await report(
    "path",
    "--topology",
    "examples/five-cities.json",
    "--from",
    "Frankfurt",
    "--to",
    "Vienna",
    "--front",
    "--links",
  );
  for (const [at, { links }] of result.paths.entries()) {
    await page.locator(".points > *").nth(at).click();
    expect(await highlightedLinks()).toEqual(links.sort());
  }
  const before = await attributes(".routers", "d");
  await click("Zoom in");
  expect(await attributes(".routers", "d")).not.toEqual(before);
  await click("Reset");
  expect([await attributes(".routers", "d"), await highlightedLinks()]).toEqual([before, []]);
});

test.each([
  [
    ["--max-segments", "1"],
    ["core-west", "west-town"],
  ],
  [["--flat"], ["core-west", "east-town", "west-east"]],
])("a path with %j is drawn across areas as it was routed", async (flags, links) => {
  const ends = ["--from", "Core", "--to", "Town"];
  const { highlightedLinks } = await report("path", "--topology", "examples/two-areas.json", ...ends, ...flags);
  expect(await highlightedLinks()).toEqual(links);
});

test("a demand is drawn on OSPF's route", async () => {
  const files = ["--topology", "examples/two-areas.json", "--demands", "examples/two-areas.json"];
  const { page, click, highlightedLinks } = await report("optimize", ...files, "--target", "0.9");
  await click("Demands");
  await page.getByRole("cell", { name: "web", exact: true }).click();
  expect(await highlightedLinks()).toEqual(["core-west", "west-town"]);
});

test("a large network is collapsed by area, and an area opens on a click", async () => {
  const topology = file("areas.json", generateAreas({ nodeCount: 2_000, seed: 1 }));
  const { page, texts, highlightedLinks } = await report(
    "path",
    "--topology",
    topology,
    "--from",
    "a1g0r0",
    "--to",
    "a3g1r1",
  );
  expect(await page.locator(".area").count()).toBe(6);
  expect((await highlightedLinks()).length).toBeGreaterThan(4);
  const { x, y, width, height } = await page.locator(".area").nth(1).boundingBox();
  await page.mouse.click(x + width / 2, y + height / 2);
  expect(await texts(".label")).toContainEqual(expect.stringMatching(/^a2g\d/));
});

test.each([
  [["throughput", ...EUROPE, "--sweep", "--epsilon", "0.1"], "What depth buys"],
  [["strata", ...ON_DIAMOND, "--strata", "3"], "Links, from the busiest down"],
  [["simulate", ...ON_DIAMOND, "--requests", "500", "--runs", "2"], "Rejections"],
  [["evaluate", ...ON_DIAMOND, "--sweep"], "The worst failures"],
])("report %# has its plot, and a row that can be drawn", async (args, title) => {
  const { page, texts, highlightedLinks } = await report(...args);
  expect(await texts("h2")).toContain(title);
  if (args[0] === "simulate") await page.getByRole("button", { name: "Pairs" }).click();
  await page.locator("tbody tr").first().click();
  expect(await highlightedLinks()).not.toEqual([]);
});

test("a stored network can be reported, and a path that cannot be written is refused before the search", async () => {
  const server = ["--server", (await serve("report")).address];
  await srteJson("network", "put", "core", ...ON_DIAMOND, ...server);
  const { texts } = await report("evaluate", "--network", "core", "--installed-plan", ...server);
  expect(await texts("header p")).toEqual(["core, revision 1 · 5 nodes · 6 links · 2 demands"]);
  expect(await srte("optimize", ...ON_DIAMOND, "--report", scratch("missing/report.html"))).toMatchObject({
    status: 2,
    stdout: "",
  });
});
