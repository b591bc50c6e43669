import { connect } from "nats";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SILENT_LOG } from "../log.js";
import { bytes, textAt } from "../store/store-contract.fixture.js";
import { Nats } from "./connection.js";
import { isQueueFull } from "./job-queue.js";
import { linkToNats } from "./link.js";
import { accountLimit, startNats } from "./server.fixture.js";

async function start(settings = "") {
  const { url } = await startNats(settings);
  const link = await linkToNats({ url }, SILENT_LOG);
  const connection = await connect({ servers: url });
  const store = await link.openStore();
  onTestFinished(() => store.close().then(() => Promise.all([link.close(), connection.close()])));
  return { store, connection, manager: await connection.jetstreamManager() };
}

const apiError = (err_code, description) => Object.assign(new Error("503"), { api_error: { err_code, description } });

describe("under an account's limit", () => {
  test("a refused write changes nothing, and deleting gives all its room back", async () => {
    const { store, manager } = await start(accountLimit("256KB"));
    const used = async () => (await manager.getAccountInfo()).storage;
    let version = await store.compareAndSet("a/kept", undefined, bytes("kept"));
    const empty = await used();
    for (let round = 0; round < 5; round++) {
      const first = await store.compareAndSet("a/big", undefined, new Uint8Array(150_000));
      await store.append("a/big", first, new Uint8Array(10_000));
      await expect(store.compareAndSet("a/kept", version, new Uint8Array(100_000))).rejects.toMatchObject({
        code: "RESOURCE_EXHAUSTED",
        message: expect.stringContaining("the store is full"),
      });
      await store.delete("a/big");
      expect(await used()).toBe(empty);
    }
    version = await store.compareAndSet("a/kept", version, bytes("again"));
    expect([version === undefined, await textAt(store, "a/kept")]).toEqual([false, "again"]);
  });

  test("a key survives a message that the server itself stores and then removes", async () => {
    const { store, connection } = await start(accountLimit("256KB"));
    const version = await store.compareAndSet("a/b", undefined, bytes("one"));
    const tooLarge = connection.jetstream().publish("srte.records.a.b", new Uint8Array(300_000));
    await expect(tooLarge).rejects.toMatchObject({ api_error: { err_code: 10002 } });
    // The server answers first, and removes afterwards.
    await expect.poll(async () => (await store.get("a/b"))?.version).toBe(version);
    const results = await Promise.all(["x", "y"].map((text) => store.append("a/b", version, bytes(text))));
    expect(results.filter(Boolean)).toHaveLength(1);
    expect((await store.readJournal("a/b")).entries).toHaveLength(1);
  });
});

// Debian's single server gives none of these answers by itself.
describe("a write", () => {
  function answerWrites(answer) {
    const request = Nats.prototype.request;
    const spy = vi.spyOn(Nats.prototype, "request").mockImplementation(async function (subject, body, headers) {
      const send = () => request.call(this, subject, body, headers);
      return subject.startsWith("srte.records.") ? answer(send, headers) : send();
    });
    onTestFinished(() => spy.mockRestore());
  }

  test("that gets error 10164, as on NATS 2.11, has lost a race only if the key has moved", async () => {
    const { store } = await start();
    const version = await store.compareAndSet("a/b", undefined, bytes("one"));
    const inProgress = () => Promise.reject(apiError(10164, "wrong last sequence"));
    let writes = 0;
    answerWrites((send) => {
      writes++;
      return writes <= 2 ? inProgress() : send().catch(inProgress);
    });
    const results = await Promise.all(["x", "y"].map((text) => store.append("a/b", version, bytes(text))));
    expect(results.filter((each) => each === undefined)).toHaveLength(1);
  });

  test("that NATS lets pass at an old version, as an old cluster may, is never seen", async () => {
    const { store } = await start();
    answerWrites((send, headers) => {
      expect(headers.has("Nats-Msg-Id")).toBe(false);
      headers.delete("Nats-Expected-Last-Subject-Sequence");
      return send();
    });
    const versions = [undefined];
    for (const text of "abcdef") {
      const stale = [...versions];
      const write = text === "a" || text === "d" ? store.compareAndSet : store.append;
      versions.push(await write.call(store, "a/b", versions.at(-1), bytes(text)));
      for (const version of stale) {
        const outcome = await store.compareAndSet("a/b", version, bytes("lost")).catch(({ code }) => code);
        expect([undefined, "UNAVAILABLE"]).toContain(outcome);
      }
      const { version, value, entries } = await store.readJournal("a/b");
      expect([version, `${Buffer.concat([value, ...entries])}`]).toEqual([
        versions.at(-1),
        "abcdef".slice(text < "d" ? 0 : 3, versions.length - 1),
      ]);
    }
    await store.delete("a/b");
    expect(await store.list("a")).toEqual([]);
  });

  test("whose answer is lost is not taken for a refusal, though another has followed it", async () => {
    const { store } = await start();
    const version = await store.compareAndSet("a/b", undefined, bytes("one"));
    let isFirst = true;
    answerWrites(async (send) => {
      if (!isFirst) return send();
      isFirst = false;
      await send();
      await store.append("a/b", (await store.readJournal("a/b")).version, bytes("three"));
      throw new Error("TIMEOUT");
    });
    const own = await store.append("a/b", version, bytes("two"));
    expect(await store.readJournal("a/b", own)).toMatchObject({ value: undefined, entries: [bytes("three")] });
  });
});

test("only the limit on messages is reported as a full job queue", () => {
  expect(isQueueFull(apiError(10077, "maximum messages per subject exceeded"))).toBe(true);
  expect(isQueueFull(apiError(10077, "input/output error"))).toBe(false);
});
