import type { Format, Value } from "../report/data.js";

const plain = (value: number, digits: number) => value.toLocaleString("en-US", { maximumFractionDigits: digits });

const FORMATS: Record<Format, (value: number) => string> = {
  text: String,
  number: (value) =>
    Math.abs(value) >= 1e15
      ? value.toExponential(3)
      : Math.abs(value) >= 1000
        ? plain(value, 0)
        : `${Number(value.toPrecision(4))}`,
  percent: (share) => `${(100 * share).toFixed(1)}%`,
  factor: (value) => `${Number(value.toPrecision(4))}×`,
  delay: (us) => `${plain(us / 1000, 3)} ms`,
  rate: (mbps) =>
    mbps >= 1e6
      ? `${plain(mbps / 1e6, 2)} Tbps`
      : mbps >= 1e3
        ? `${plain(mbps / 1e3, 2)} Gbps`
        : `${Number(mbps.toPrecision(3))} Mbps`,
};

export function show(value: Value | undefined, format: Format): string {
  return typeof value === "number" ? FORMATS[format](value) : (value ?? "–");
}
