import { FieldError } from "./errors.js";

/** What the model accepts. A solver may take less, and says so itself. */
export const LIMITS = {
  /** The three counts keep one validated network with its traffic inside Node's default heap. */
  nodes: 1_000_000,
  links: 5_000_000,
  demands: 5_000_000,
  /** Different sets of rules among the demands of one set. Each takes a byte for every node and link. */
  ruleSets: 20_000,
  /** An IS-IS host name has at most 255 characters; this leaves room to name a link or demand after two of them. */
  nameLength: 512,
  /** The largest IS-IS wide metric (RFC 5305). */
  cost: 16_777_215,
  /** 71 minutes: the most that the API's 32-bit field holds. */
  delayUs: 4_294_967_295,
  /** OSPF area identifiers have 32 bits. */
  area: 4_294_967_295,
  /** MPLS labels have 20 bits, and the first 16 are reserved. */
  firstLabel: 16,
  label: 1_048_575,
  /** Routers advertise their Maximum SID Depth (MSD) in one byte (RFC 8491). */
  maxSegments: 255,
  /** From 1 bit/s to 1 Ebit/s. All demands on the smallest link then give a utilization that fits even a float32. */
  minCapacityMbps: 1e-6,
  rateMbps: 1e12,
} as const;

export function checkCount(list: "nodes" | "links" | "demands", count: number): void {
  if (count <= LIMITS[list]) return;
  throw new FieldError(
    list,
    `${count.toLocaleString("en-US")} is over the limit of ${LIMITS[list].toLocaleString("en-US")} ${list}`,
    { code: "RESOURCE_EXHAUSTED" },
  );
}
