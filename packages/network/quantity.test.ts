import { expect, test } from "vitest";
import { parseDurationMs, parseDurationUs, parseRateMbps } from "./quantity.js";

test("converts times without rounding error", () => {
  expect(["8ms", "500us", "1s", "1.005 ms", "2µs", ".5S"].map(parseDurationUs)).toEqual([8e3, 500, 1e6, 1005, 2, 5e5]);
  expect(["1s", "500us", "0ms"].map(parseDurationMs)).toEqual([1000, 0.5, 0]);
});

test("converts minutes and hours", () => {
  expect(["10min", "1.1 MIN", "8h", "1.1h"].map(parseDurationMs)).toEqual([600_000, 66_000, 28_800_000, 3_960_000]);
  expect(parseDurationUs("1min")).toBe(6e7);
});

test("converts rates", () => {
  expect(["10Gbps", "250mbps", "64 kbit/s", "1.2Tbps"].map(parseRateMbps)).toEqual([1e4, 250, 0.064, 1.2e6]);
});

test.each(["", "8", "ms", "10m", "-1s", "1,5s", "Infinitys", "1Gbps", `${"9".repeat(400)}s`])(
  "refuses the time %j",
  (text) => {
    expect(() => parseDurationMs(text)).toThrow("expected a time with its unit");
  },
);

test("does not read bytes as bits", () => {
  expect(() => parseRateMbps("10GBps")).toThrow("could mean bytes");
});
