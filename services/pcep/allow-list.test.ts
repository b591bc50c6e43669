import { expect, test } from "vitest";
import { allowList } from "./allow-list.js";

test("only loopback and listed peers are allowed", () => {
  expect(
    ["127.9.9.9", "::1", "192.0.2.200", "10.0.0.1", "10.0.0.2", "192.0.3.1"].map(
      allowList(["192.0.2.0/24", "10.0.0.1"]),
    ),
  ).toEqual([true, true, true, true, false, false]);
  expect(() => allowList(["10.0.0.0/33"])).toThrow("--pcep-allow: expected");
});
