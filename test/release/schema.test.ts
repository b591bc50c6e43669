import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDirectory } from "../../packages/runtime/scratch.fixture.js";
import { RELEASES, snapshotFile } from "./releases.fixture.js";
import { breaksInSchema } from "./scripts/schema.mjs";

test.each(RELEASES)("the API and the stored messages are compatible with %s", async (release) => {
  expect(await breaksInSchema("proto", snapshotFile(release, "."))).toBe("");
});

function breaksAfter(edits: [file: string, before: string | RegExp, after: string][]) {
  const folder = scratchDirectory();
  cpSync("proto", folder, { recursive: true });
  for (const [file, before, after] of edits) {
    const path = join(folder, "srte", file);
    const text = readFileSync(path, "utf8");
    expect(text).toMatch(before);
    writeFileSync(path, text.replace(before, after));
  }
  return breaksInSchema(folder, snapshotFile(RELEASES[0], "."));
}

test("the check names each break", async () => {
  const complaints = await breaksAfter([
    ["v1/topology.proto", "node_count =", "nodes ="],
    ["v1/topology.proto", "option idempotency_level = NO_SIDE_EFFECTS;", ""],
    ["bus/v1/policy_row.proto", "bool initiated", "string initiated"],
    ["bus/v1/policy_row.proto", "bool deleting = 3;", "reserved 3;"],
    ["bus/v1/policy_row.proto", /\bDeployment\b/g, "Other"],
  ]);
  expect(complaints).toMatch(/changed name from "node_count"/);
  expect(complaints).toMatch(/"idempotency_level" from "NO_SIDE_EFFECTS"/);
  expect(complaints).toMatch(/"initiated" .* changed type/);
  expect(complaints).toMatch(/"deleting" .* was deleted/);
  expect(complaints).toMatch(/message "Deployment" was deleted/);
});

test("the check lets the API grow and the rest of the bus change", async () => {
  const complaints = await breaksAfter([
    ["v1/topology.proto", "message NetworkSummary {", "$& string added = 999;"],
    ["bus/v1/table.proto", /^service \w+/m, "service Renamed"],
  ]);
  expect(complaints).toBe("");
});
