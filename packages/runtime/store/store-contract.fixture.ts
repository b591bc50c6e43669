import { expect, onTestFinished, test } from "vitest";
import type { Store } from "./store.js";

export const bytes = (text: string) => new TextEncoder().encode(text);

export async function textAt(store: Store, key: string): Promise<string | undefined> {
  const entry = await store.get(key);
  return entry && new TextDecoder().decode(entry.value);
}

/** What every store must do. `open` gives an empty one. */
export function testStoreContract(open: () => Promise<Store>): void {
  async function start() {
    const store = await open();
    onTestFinished(() => store.close());
    return store;
  }

  test("returns what was written, with its version", async () => {
    const store = await start();
    expect(await store.get("a/b")).toBeUndefined();
    const version = await store.compareAndSet("a/b", undefined, bytes("one"));
    expect(version).toBeDefined();
    expect((await store.get("a/b"))?.version).toBe(version);
    expect(await textAt(store, "a/b")).toBe("one");
  });

  test.each([0, 1, 5 * 2 ** 20])("keeps a value of %i bytes", async (length) => {
    const store = await start();
    const value = new Uint8Array(length).map((_, index) => index % 251);
    await store.compareAndSet("a/b", undefined, value);
    expect(Buffer.compare((await store.get("a/b"))?.value ?? bytes("absent"), value)).toBe(0);
  });

  test("writes only at the expected version", async () => {
    const store = await start();
    const first = await store.compareAndSet("a/b", undefined, bytes("one"));
    expect(await store.compareAndSet("a/b", undefined, bytes("lost"))).toBeUndefined();
    expect(await store.compareAndSet("a/b", first, bytes("two"))).toBeDefined();
    expect(await store.compareAndSet("a/b", first, bytes("lost"))).toBeUndefined();
    expect(await store.compareAndSet("a/absent", first, bytes("lost"))).toBeUndefined();
    expect(await textAt(store, "a/b")).toBe("two");
  });

  test("returns the entries that were appended since a version, or the value with all of them", async () => {
    const store = await start();
    const read = async (known?: string) => {
      const { version, value, entries } = await store.readJournal("a/b", known);
      return [version, value && `${Buffer.from(value)}`, entries.map((entry) => `${Buffer.from(entry)}`)];
    };
    const large = "x".repeat(2 ** 21);
    const first = await store.compareAndSet("a/b", undefined, bytes("one"));
    const second = await store.append("a/b", first, bytes("two"));
    await store.compareAndSet("a/c", undefined, bytes("other"));
    const third = await store.append("a/b", second, bytes(large));
    expect(await store.append("a/b", second, bytes("lost"))).toBeUndefined();
    expect(await store.append("a/absent", third, bytes("lost"))).toBeUndefined();
    expect(await read()).toEqual([third, "one", ["two", large]]);
    expect(await read(first)).toEqual([third, undefined, ["two", large]]);
    expect(await read(second)).toEqual([third, undefined, [large]]);
    expect(await read(third)).toEqual([third, undefined, []]);
    const fourth = await store.compareAndSet("a/b", third, bytes("four"));
    expect(await read(third)).toEqual([fourth, "four", []]);
    await store.delete("a/b");
    expect(await store.readJournal("a/b", fourth)).toBeUndefined();
  });

  test("tells a watcher which keys have changed, and to which version", async () => {
    const store = await start();
    const changes = store.changes("a")[Symbol.asyncIterator]();
    expect((await changes.next()).value).toBeUndefined();
    const version = await store.compareAndSet("a/b", undefined, bytes("one"));
    expect((await changes.next()).value).toEqual(new Map([["a/b", version]]));
  });

  test("does not reuse a version after a deletion", async () => {
    const store = await start();
    const old = await store.compareAndSet("a/b", undefined, bytes("same"));
    await store.delete("a/b");
    expect(await store.compareAndSet("a/b", undefined, bytes("same"))).toBeDefined();
    expect(await store.compareAndSet("a/b", old, bytes("stale"))).toBeUndefined();
  });

  test("loses no update among concurrent writers", async () => {
    const store = await start();
    async function increment() {
      for (;;) {
        const entry = await store.get("a/count");
        const next = Uint8Array.of((entry?.value[0] ?? 0) + 1);
        if (await store.compareAndSet("a/count", entry?.version, next)) return;
      }
    }
    await Promise.all(Array.from({ length: 20 }, increment));
    expect((await store.get("a/count"))?.value[0]).toBe(20);
  });

  test("lists one collection in order, without deleted keys", async () => {
    const store = await start();
    await Promise.all(["a/2", "ab/1", "a/3", "a/1"].map((key) => store.compareAndSet(key, undefined, bytes(key))));
    await store.delete("a/3");
    await store.delete("never/written");
    expect(await store.list("a")).toEqual(["a/1", "a/2"]);
    expect(await store.list("never")).toEqual([]);
  });

  test.each(["a/b", "a"])(
    "tells a watcher of %s about writes and deletions, until it is cancelled",
    async (subject) => {
      const store = await start();
      const controller = new AbortController();
      const changes = store.changes(subject, controller.signal)[Symbol.asyncIterator]();
      await changes.next();
      await store.compareAndSet("a/b", undefined, bytes("one"));
      await changes.next();
      expect(await textAt(store, "a/b")).toBe("one");
      await Promise.all([changes.next(), store.delete("a/b")]);
      expect(await store.get("a/b")).toBeUndefined();
      const quiet = changes.next();
      await store.compareAndSet("other/b", undefined, bytes("one"));
      setTimeout(() => controller.abort(), 100);
      await expect(quiet).rejects.toMatchObject({ code: "CANCELLED" });
    },
  );

  test("shares no memory with its callers", async () => {
    const store = await start();
    const value = Buffer.from("one");
    await store.compareAndSet("a/b", undefined, value);
    value.fill(0);
    (await store.get("a/b"))?.value.fill(0);
    expect(await textAt(store, "a/b")).toBe("one");
  });

  test.each(["", "a", "a/", "/a", "../a", "a/..", "a/b/c", "a/B", "a/b.c", "a/*", "a/b\n", `a/${"b".repeat(201)}`])(
    "refuses the key %j",
    async (key) => {
      const store = await start();
      await expect(store.compareAndSet(key, undefined, bytes("x"))).rejects.toThrow("is not a store key");
      await expect(store.get(key)).rejects.toThrow("is not a store key");
      await expect(store.delete(key)).rejects.toThrow("is not a store key");
    },
  );

  test("finishes a write before it closes, then refuses calls", async () => {
    const store = await start();
    const written = store.compareAndSet("a/b", undefined, bytes("one"));
    await store.close();
    expect(await written).toBeDefined();
    await expect(store.get("a/b")).rejects.toMatchObject({ code: "UNAVAILABLE" });
  });
}
