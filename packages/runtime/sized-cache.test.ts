import { expect, test } from "vitest";
import { SizedCache } from "./sized-cache.js";

test("drops what was used longest ago, but never the newest entry", () => {
  const dropped = [];
  const cache = new SizedCache(10, (value) => dropped.push(value));
  for (const key of "abc") cache.set(key, key, 3);
  cache.get("a");
  cache.set("c", "c", 5);
  expect({ dropped, bytes: cache.bytes }).toEqual({ dropped: ["b"], bytes: 8 });
  cache.set("huge", "huge", 99);
  expect([..."abc", "huge"].map((key) => cache.get(key))).toEqual([undefined, undefined, undefined, "huge"]);
});
