// A network as users write it. These shapes match the srte.v1 messages, so decoded requests fit without a copy.

export interface NodeSpec {
  readonly name: string;
  readonly longitude?: number | undefined;
  readonly latitude?: number | undefined;
  readonly sidIndex?: number | undefined;
  readonly labelBlocks?: readonly LabelBlock[] | undefined;
  readonly maxSegments?: number | undefined;
  readonly delaySidIndex?: number | undefined;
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
  readonly cost: number;
  readonly delayUs?: number | undefined;
  readonly capacityMbps?: number | undefined;
  readonly area?: number | undefined;
  readonly adjacencyLabel?: number | undefined;
  readonly riskGroups?: readonly string[] | undefined;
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
}
