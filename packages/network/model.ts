// A network as users write it. These shapes match the srte.v1 messages, so decoded requests fit without a copy.

export interface NodeSpec {
  readonly name: string;
  readonly longitude?: number | undefined;
  readonly latitude?: number | undefined;
  /** The index of its Prefix-SID, which each router maps into its own SRGB. */
  readonly sidIndex?: number | undefined;
  /** Its Segment Routing Global Block (SRGB). */
  readonly labelBlocks?: readonly LabelBlock[] | undefined;
  /** Its Maximum SID Depth (MSD). */
  readonly maxSegments?: number | undefined;
  /** The index of its Prefix-SID in the Flex-Algo that minimizes delay. */
  readonly delaySidIndex?: number | undefined;
  /** Its IPv4 router ID. */
  readonly address?: string | undefined;
}

export interface LabelBlock {
  readonly start: number;
  readonly size: number;
}

export interface LinkSpec {
  readonly name: string;
  readonly from: string;
  readonly to: string;
  /** The IGP metric. */
  readonly cost: number;
  readonly delayUs?: number | undefined;
  readonly capacityMbps?: number | undefined;
  readonly area?: number | undefined;
  /** Its Adj-SID. */
  readonly adjacencyLabel?: number | undefined;
  /** Its SRLGs. */
  readonly riskGroups?: readonly string[] | undefined;
  /** Its administrative groups. */
  readonly affinities?: readonly string[] | undefined;
  readonly down?: boolean | undefined;
}

export interface TopologySpec {
  readonly nodes: readonly NodeSpec[];
  readonly links: readonly LinkSpec[];
}

export interface DemandSpec {
  readonly name: string;
  readonly from: string;
  readonly to: string;
  readonly bandwidthMbps: number;
  readonly maxDelayUs?: number | undefined;
  readonly color?: number | undefined;
  readonly rules?: RouteRulesSpec | undefined;
}

export interface LinkConstraintsSpec {
  readonly excludeLinks?: string[] | undefined;
  readonly excludeNodes?: string[] | undefined;
  readonly excludeRiskGroups?: string[] | undefined;
  readonly excludeAny?: string[] | undefined;
  readonly includeAny?: string[] | undefined;
  readonly includeAll?: string[] | undefined;
  readonly minCapacityMbps?: number | undefined;
}

export interface RouteRulesSpec {
  readonly constraints?: LinkConstraintsSpec | undefined;
  readonly waypoints?: string[] | undefined;
  readonly maxStretch?: number | undefined;
}
