import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { RELEASES, snapshotFile } from "./releases.fixture.js";
import { Surface } from "./scripts/surface.mjs";

let current: string;
beforeAll(async () => {
  current = (await promisify(execFile)(process.execPath, ["test/release/snapshot.mjs", "."])).stdout;
}, 180_000);

const surfaceOf = (release) => Surface.parse(readFileSync(snapshotFile(release, "surface.txt"), "utf8"));

test.each(RELEASES)("the commands, JSON fields, metrics and exports of %s all remain", (release) => {
  expect(surfaceOf(release).breaksIn(Surface.parse(current))).toEqual([]);
});

test.each([
  ["srte plan", "rollback"],
  ["srte plan get", "operand1"],
  ["srte optimize", "--no-adjacency"],
  ["srte path", "--minimize=delay"],
  ["srte admit", "--policy=mira"],
  ["srte serve", "--data$SRTE_DATA_DIR"],
  ["variables read without a flag", "SRTE_TOKEN"],
  ["srte serve prints $", "listening:string"],
  ["srte network import prints $.networks[]", "revision:number"],
  ["srte convert prints $.links[]", "delayUs:number"],
  ["native file.nodes[]", "sidIndex:integer"],
  ["metrics", "srte_ready:gauge"],
  ["package bin", "srte"],
  ["package exports", "./proto/*"],
  ["exported values", "connect"],
  ["exported types", "SrteClient"],
  ["client.plans", "approvePlan"],
])("the check names a loss from %s: %s", (heading, item) => {
  const damaged = Surface.parse(current);
  damaged.itemsOf(heading).delete(item);
  expect(surfaceOf(RELEASES[0]).breaksIn(damaged)).toContain(`${heading}: ${item} is gone`);
});

test("the check allows additions, unless users must now give them", () => {
  const extended = surfaceOf(RELEASES[0]);
  extended.add("srte path", ["--new="]);
  extended.add("srte new", ["operand1"]);
  extended.add("required by srte new", ["operand1"]);
  extended.add("required by srte path", ["--new"]);
  expect(surfaceOf(RELEASES[0]).breaksIn(extended)).toEqual(["srte path: --new is now required"]);
});
