// A network as users write it. These shapes match the srte.v1 messages, so decoded requests fit without a copy.

export interface NodeSpec {
  readonly name: string;
  readonly longitude?: number | undefined;
  readonly latitude?: number | undefined;
}

export interface LinkSpec {
  readonly name: string;
  readonly from: string;
  readonly to: string;
  readonly cost: number;
  readonly delayUs?: number | undefined;
  readonly capacityMbps?: number | undefined;
  readonly area?: number | undefined;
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
}
