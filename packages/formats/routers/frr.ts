import type { NodeEntry } from "../assembly.js";
import { invalid, withoutDemands } from "../errors.js";
import { type JsonDialect, JsonEntry, withoutUndefined } from "../json-dialect.js";
import { isObject, type JsonObject } from "../native/shape.js";
import { counted, noticeIf } from "../notices.js";
import { type Adjacency, byEnds, draftOfTed, isIpv4, pairKey, type TedDraft } from "./ted.js";

/** The V-Flag of a Prefix-SID, which then holds a label and not an index (RFC 8667, section 2.1.1). */
const PREFIX_SID_V_FLAG = 0x08;
/**
 * The flags of an Adj-SID (RFC 8667, section 2.2.1; RFC 8665, section 6.1). With the V-Flag, it holds a label. The
 * F-Flag of IS-IS marks IPv6 and the B-Flag a protected adjacency; such a SID is used only if there is no other.
 */
const ADJ_SID_FLAGS = { isis: { value: 0x20, ipv6OrBackup: 0x80 | 0x40 }, ospf: { value: 0x40, ipv6OrBackup: 0x80 } };

/** `show isis mpls-te database json`, and its OSPF counterpart: a dump of the TED. */
export const frr: JsonDialect = {
  recognizes: (document) => isObject(document.ted),
  topology: readFrr,
  demands: withoutDemands("FRRouting's format"),
};

export function readFrr(document: JsonObject): TedDraft {
  const ted = new JsonEntry("ted", document.ted);
  const [vertices, edges, subnets] = ["vertices", "edges", "subnets"].map((key) => {
    const entries = ted.entries(key);
    const declared = ted.number(`${key}Count`);
    if (declared !== undefined && declared > entries.length)
      throw invalid(`ted.${key}: has ${entries.length} entries, but ${key}Count is ${declared}`);
    return entries;
  });
  const indexes = sidIndexes(vertices, subnets);
  const nodes = vertices.map((vertex): NodeEntry => {
    const id = vertex.id("vertex-id");
    const routerId = vertex.text("router-id");
    const routing = vertex.object("segment-routing");
    const address = isIpv4(routerId) && routerId !== "0.0.0.0" ? routerId : undefined;
    const start = routing.number("srgb-lower");
    const size = routing.number("srgb-size");
    const labelBlocks = start && size ? [{ start, size }] : undefined;
    // FRRouting writes 0 for an MSD that was not advertised.
    const values = {
      name: vertex.text("name") || address,
      address,
      sidIndex: indexes.get(id),
      labelBlocks,
      maxSegments: routing.number("msd") || undefined,
    };
    return { id, place: vertex.place, ...withoutUndefined(values) };
  });
  const adjacencies = edges.map(adjacencyOf);
  const kept = withoutIpv6Duplicates(adjacencies);
  const merged = adjacencies.length - kept.length;
  return draftOfTed(nodes, kept, noticeIf(merged, `${counted(merged, "IPv6 edge")} merged with IPv4 twins`));
}

/** By vertex: the Prefix-SID index of its router ID, or else of its first IPv4 prefix that no other router has. */
function sidIndexes(vertices: readonly JsonEntry[], subnets: readonly JsonEntry[]): Map<string, number> {
  const own = new Map(vertices.map((vertex) => [vertex.id("vertex-id"), `${vertex.text("router-id")}/32`]));
  const sids = subnets.flatMap((subnet) => {
    const routing = subnet.object("segment-routing");
    const prefix = subnet.id("subnet-id");
    const vertex = subnet.text("vertex-id");
    const index = routing.number("pref-sid");
    const isPlain =
      !routing.number("algo") && !(Number(routing.text("flags")) & PREFIX_SID_V_FLAG) && !prefix.includes(":");
    return index !== undefined && vertex !== undefined && isPlain
      ? [{ vertex, index, isOwn: own.get(vertex) === prefix }]
      : [];
  });
  const owners = new Map<number, number>();
  for (const { index } of sids) owners.set(index, (owners.get(index) ?? 0) + 1);
  // The Map keeps a vertex's last entry, so the preferred SIDs are sorted to the end.
  const usable = sids.filter(({ index, isOwn }) => isOwn || owners.get(index) === 1).reverse();
  return new Map(usable.sort((a, b) => Number(a.isOwn) - Number(b.isOwn)).map(({ vertex, index }) => [vertex, index]));
}

function adjacencyOf(edge: JsonEntry): Adjacency {
  const values = edge.object("edge-attributes");
  const bytesPerSecond = values.number("max-link-bandwidth");
  const flags = ADJ_SID_FLAGS[edge.text("origin")?.startsWith("OSPF") ? "ospf" : "isis"];
  const labels = edge
    .entries("segment-routing")
    .filter((sid) => Number(sid.text("flags") ?? flags.value) & flags.value);
  const label = labels.find((sid) => !(Number(sid.text("flags")) & flags.ipv6OrBackup)) ?? labels[0];
  const mask = values.number("admin-group") ?? 0;
  const bits = [...Array(32).keys()].filter((bit) => (mask >>> bit) & 1);
  const affinities = [...new Set([...bits, ...values.object("extAdminGroup").list("bitPositions")].map(String))];
  const riskGroups = values.entries("srlgs").map((group) => group.id("srlg"));
  return {
    from: edge.text("local-vertex-id") ?? "",
    to: edge.text("remote-vertex-id"),
    address: values.text("local-address") ?? values.text("local-address-v6"),
    remoteAddress: values.text("remote-address") ?? values.text("remote-address-v6"),
    place: edge.place,
    ...withoutUndefined({
      cost: edge.number("metric") || values.number("te-metric") || undefined,
      delayUs: values.number("delay") ?? values.number("max-delay"),
      // The bandwidth is a 32-bit float (RFC 5305, section 3.4), so only seven digits mean anything.
      capacityMbps: bytesPerSecond ? Number(((8 * bytesPerSecond) / 1e6).toPrecision(7)) : undefined,
      adjacencyLabel: label?.number("adj-sid") || undefined,
      affinities: affinities.length > 0 ? affinities : undefined,
      riskGroups: riskGroups.length > 0 ? riskGroups : undefined,
    }),
  };
}

/** A dual-stack link has an edge for each family. Between two routers, each IPv4 edge cancels one IPv6 edge. */
function withoutIpv6Duplicates(adjacencies: readonly Adjacency[]): Adjacency[] {
  const isIpv6 = ({ address }: Adjacency) => address?.includes(":") === true;
  const ipv4Counts = new Map(
    [...byEnds(adjacencies.filter((each) => !isIpv6(each)))].map(([ends, group]) => [ends, group.length]),
  );
  const kept: Adjacency[] = [];
  for (const each of adjacencies) {
    const unpaired = isIpv6(each) ? (ipv4Counts.get(pairKey(each.from, each.to)) ?? 0) : 0;
    if (unpaired > 0) ipv4Counts.set(pairKey(each.from, each.to), unpaired - 1);
    else kept.push(each);
  }
  return kept;
}
