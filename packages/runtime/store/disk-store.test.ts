import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { scratchDirectory } from "../scratch.fixture.js";
import { builtFile } from "../workers/built-file.js";
import { DiskStore } from "./disk-store.js";
import { bytes, testStoreContract, textAt } from "./store-contract.fixture.js";

async function open(directory) {
  const store = await DiskStore.open(directory);
  onTestFinished(() => store.close());
  return store;
}

/** Runs `body` in another process, with `store` open on the directory. */
function inOtherProcess(directory, body, shellPrefix = "") {
  const script = `import { openDiskStore } from "${pathToFileURL(builtFile("packages/runtime/index.js"))}";
    const store = await openDiskStore(process.argv[1]); ${body}`;
  const command = [process.execPath, "--input-type=module", "--eval", script, directory];
  const child = spawn("sh", ["-c", `${shellPrefix} exec "$@"`, "sh", ...command], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  return { child, exited: once(child, "exit"), lines: createInterface(child.stdout)[Symbol.asyncIterator]() };
}

testStoreContract(() => DiskStore.open(scratchDirectory()));

test("keeps values and versions across a restart, in a directory that it makes", async () => {
  const directory = join(scratchDirectory(), "not", "yet");
  const first = await open(directory);
  const version = await first.compareAndSet("a/b", undefined, bytes("one"));
  await first.close();
  const second = await open(directory);
  expect(await textAt(second, "a/b")).toBe("one");
  expect(await second.compareAndSet("a/b", version, bytes("two"))).toBeDefined();
});

describe("the lock", () => {
  const inUse = { code: "UNAVAILABLE", message: expect.stringContaining("in use by another process") };

  test.each([
    ["short", "data"],
    ["longer than a socket's", "d".repeat(200)],
  ])("holds for a live or paused process but not a killed one, on a path that is %s", async (_, name) => {
    const directory = join(scratchDirectory(), name);
    const { child, exited, lines } = inOtherProcess(directory, `console.log("open"); setInterval(() => {}, 1000);`);
    await lines.next();
    await expect(DiskStore.open(directory)).rejects.toMatchObject(inUse);
    child.kill("SIGSTOP");
    await expect(DiskStore.open(directory)).rejects.toMatchObject(inUse);
    child.kill("SIGKILL");
    await exited;
    await (await open(directory)).close();
    expect(readdirSync(join(directory, "srte-lock"))).toEqual([]);
  });

  test("never goes to two of the claimants that start together", async () => {
    const directory = scratchDirectory();
    const outcomes = await Promise.allSettled(Array.from({ length: 6 }, () => open(directory)));
    const refusals = outcomes.filter(({ status }) => status === "rejected");
    expect(refusals.length).toBeGreaterThanOrEqual(5);
    for (const { reason } of refusals) expect(reason).toMatchObject(inUse);
  });
});

describe("faults", () => {
  test("a kill among writes leaves a whole value, no older than the last acknowledged", async () => {
    const directory = scratchDirectory();
    const { child, exited, lines } = inOtherProcess(
      directory,
      `for (let round = 1, version; ; round++) {
        version = await store.compareAndSet("a/b", version, new Uint8Array(new Uint32Array(500_000).fill(round).buffer));
        console.log(round);
      }`,
    );
    let acknowledged = 0;
    for await (const line of lines) {
      acknowledged = Number(line);
      if (acknowledged === 5) setTimeout(() => child.kill("SIGKILL"), 3);
    }
    await exited;
    const { value } = await (await open(directory)).get("a/b");
    const rounds = new Set(new Uint32Array(new Uint8Array(value).buffer));
    expect(rounds.size).toBe(1);
    expect([...rounds][0]).toBeGreaterThanOrEqual(acknowledged);
    expect(readdirSync(join(directory, "srte-scratch"))).toEqual([]);
  });

  async function fileOfTwoWrites() {
    const directory = scratchDirectory();
    const store = await open(directory);
    const path = join(directory, "records/a/b");
    const first = await store.compareAndSet("a/b", undefined, bytes("value"));
    const { length } = readFileSync(path);
    await store.append("a/b", first, bytes("entry"));
    return { store, path, first, length, file: readFileSync(path) };
  }

  test("an append that a crash cut short is left out, and the next one takes its place", async () => {
    const { store, path, first, length, file } = await fileOfTwoWrites();
    const cuts = Array.from({ length: file.length - length }, (_, more) => file.subarray(0, length + more));
    for (const torn of [...cuts, Buffer.from(file).fill(0, length)]) {
      writeFileSync(path, torn);
      expect(await store.readJournal("a/b")).toMatchObject({ version: first, entries: [] });
      await store.append("a/b", first, bytes("next"));
      expect((await store.readJournal("a/b")).entries.map(String)).toEqual(["next"]);
    }
  });

  test("a flipped bit is never taken for such a cut", async () => {
    const { store, path, file } = await fileOfTwoWrites();
    for (let flipped = 0; flipped < file.length; flipped++) {
      writeFileSync(
        path,
        file.map((byte, at) => (at === flipped ? byte ^ 16 : byte)),
      );
      await expect(store.readJournal("a/b")).rejects.toMatchObject({ code: "DATA_LOSS" });
    }
  });

  test("a write that finds no room fails and keeps the old value", async () => {
    const directory = scratchDirectory();
    const { exited, lines } = inOtherProcess(
      directory,
      `const version = await store.compareAndSet("a/b", undefined, Buffer.from("old"));
      await store.compareAndSet("a/b", version, new Uint8Array(1e6)).catch((error) => console.log(error.code));
      await store.append("a/b", version, new Uint8Array(1e6)).catch((error) => console.log(error.code));
      await store.append("a/b", version, Buffer.from("fits"));`,
      "ulimit -f 64;",
    );
    for (const _ of ["set", "append"]) expect((await lines.next()).value).toBe("RESOURCE_EXHAUSTED");
    await exited;
    const { value, entries } = await (await open(directory)).readJournal("a/b");
    expect([value, ...entries].map(String)).toEqual(["old", "fits"]);
  });

  test.each([
    [
      "a flipped bit",
      (path) =>
        writeFileSync(
          path,
          readFileSync(path).map((byte, at) => (at === 25 ? byte ^ 1 : byte)),
        ),
    ],
    ["a cut", (path) => writeFileSync(path, readFileSync(path).subarray(0, 6))],
    ["another key's file", (path) => copyFileSync(join(path, "..", "other"), path)],
  ])("%s is DATA_LOSS for that key alone", async (_, damage) => {
    const directory = scratchDirectory();
    const store = await open(directory);
    for (const key of ["a/b", "a/other"]) await store.compareAndSet(key, undefined, bytes("value"));
    damage(join(directory, "records/a/b"));
    await expect(store.get("a/b")).rejects.toMatchObject({ code: "DATA_LOSS" });
    expect(await textAt(store, "a/other")).toBe("value");
  });
});

describe("opening", () => {
  test.each([
    ['{"formatVersion": 3}', "format version 3, from a newer srte"],
    ['{"formatVer', "is damaged"],
  ])("refuses the format file %s and touches nothing", async (content, message) => {
    const directory = scratchDirectory();
    writeFileSync(join(directory, "srte-store.json"), content);
    await expect(DiskStore.open(directory)).rejects.toThrow(message);
    expect(readdirSync(directory)).toEqual(["srte-store.json"]);
  });

  test("refuses someone else's records, and a path that is a file", async () => {
    const directory = scratchDirectory();
    mkdirSync(join(directory, "records"));
    writeFileSync(join(directory, "file"), "");
    await expect(DiskStore.open(directory)).rejects.toThrow("choose another directory");
    await expect(DiskStore.open(join(directory, "file"))).rejects.toThrow("it is not a directory");
  });
});

test("appends to more keys in turn than it keeps files open", async () => {
  const directory = scratchDirectory();
  const first = await open(directory);
  const keys = Array.from({ length: 70 }, (_, at) => `a/k${at}`);
  let versions = await Promise.all(keys.map((key) => first.compareAndSet(key, undefined, bytes(key))));
  for (const entry of ["one", "two"]) {
    versions = await Promise.all(keys.map((key, at) => first.append(key, versions[at], bytes(entry))));
  }
  await first.close();
  const second = await open(directory);
  for (const key of keys) expect((await second.readJournal(key)).entries.map(String)).toEqual(["one", "two"]);
});
