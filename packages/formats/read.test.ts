import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { readTopology } from "./read.js";
import { MAX_FILE_BYTES } from "./read-bytes.js";
import { GRAPH, TOPOLOGY_JSON, topology } from "./samples.fixture.js";

const folder = mkdtempSync(join(tmpdir(), "srte-formats-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

test("chooses the format by content, not by name", async () => {
  expect((await readTopology(file("a.json", GRAPH))).topology).toEqual(topology);
  expect((await readTopology(file("a.graph", TOPOLOGY_JSON))).topology).toEqual(topology);
});

test.each([
  [join(folder, "absent"), "NOT_FOUND", "no such file"],
  [folder, "INVALID_ARGUMENT", "is a directory"],
  [file("empty", ""), "INVALID_ARGUMENT", "the file is empty"],
  [file("table", "\nfrom to\n"), "INVALID_ARGUMENT", "line 2: expected one of JSON"],
])("names the file in error %#", async (path, code, problem) => {
  await expect(readTopology(path)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(`${path}: ${problem}`),
  });
});

test("refuses an oversized file", async () => {
  const path = file("huge", GRAPH);
  truncateSync(path, MAX_FILE_BYTES + 1);
  await expect(readTopology(path)).rejects.toMatchObject({
    code: "RESOURCE_EXHAUSTED",
    message: `${path}: the file is over the limit of 256 MiB`,
  });
});
