import type { Dimension } from "./units.js";

export interface Field {
  readonly kind: Dimension | "text" | "number" | "flag" | "state" | "list" | "blocks" | "area";
  /** Headers, best first, in lower case and without spaces or units. */
  readonly names: readonly string[];
}

export type Fields = Readonly<Record<string, Field>>;

const field = <Kind extends Field["kind"]>(kind: Kind, names: string) => ({ kind, names: names.split(" ") });

const ENDS = {
  from: field("text", "from source src origin ingress head headend aend a 1 start local"),
  to: field(
    "text",
    "to destination dest dst target egress tail tailend endpoint zend bend b z 2 end remote neighbor neighbour peer",
  ),
};

export const LINK_FIELDS = {
  ...ENDS,
  name: field("text", "name link id circuit circuitid"),
  cost: field("number", "metric igp cost weight"),
  capacityMbps: field("rate", "capacity speedraw cap bandwidth bw speed rate maxbandwidth"),
  delayUs: field("time", "delay latency owd propagationdelay"),
  roundTripUs: field("time", "rtt roundtrip roundtriptime roundtripdelay"),
  distanceKm: field("length", "distance dist length"),
  area: field("area", "area areaid"),
  adjacencyLabel: field("number", "adjacencylabel adjacencysid adjsid"),
  riskGroups: field("list", "riskgroups riskgroup srlg srlgs"),
  affinities: field("list", "affinities affinity admingroups admingroup"),
  down: field("flag", "down"),
  isUp: field("state", "status state operstatus up"),
  isOneWay: field("flag", "oneway directed unidirectional"),
} satisfies Fields;

export const NODE_FIELDS = {
  name: field("text", "name hostname node router label device site id city"),
  longitude: field("number", "longitude lon lng long"),
  latitude: field("number", "latitude lat"),
  address: field("text", "address routerid loopback ip"),
  sidIndex: field("number", "sidindex sid index"),
  delaySidIndex: field("number", "delaysidindex"),
  labelBlocks: field("blocks", "labelblocks srgb"),
  maxSegments: field("number", "maxsegments msd"),
} satisfies Fields;

export const DEMAND_FIELDS = {
  ...ENDS,
  name: field("text", "name id demandname demandid"),
  bandwidthMbps: field("rate", "bandwidth traffic demand rate volume bw load throughput size value peak"),
  maxDelayUs: field("time", "maxdelay maximumdelay delaybound maxlatency maximumlatency latencybound delay latency"),
  color: field("number", "color colour"),
  waypoints: field("list", "waypoints waypoint allowedwaypoints"),
  maxStretch: field("number", "maxstretch maximumstretch"),
  excludeLinks: field("list", "excludelinks excludelink excludedlinks avoidlinks"),
  excludeNodes: field("list", "excludenodes excludenode excludednodes avoidnodes excluderouters avoidrouters"),
  excludeRiskGroups: field(
    "list",
    "excluderiskgroups excluderiskgroup excludedriskgroups excludesrlgs excludesrlg excludedsrlgs avoidsrlgs",
  ),
  excludeAny: field("list", "excludeany excludeaffinities excludeaffinity"),
  includeAny: field("list", "includeany"),
  includeAll: field("list", "includeall"),
  minCapacityMbps: field("rate", "mincapacity minimumcapacity"),
} satisfies Fields;
