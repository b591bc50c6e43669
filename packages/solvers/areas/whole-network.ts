import { type Network, subNetwork } from "#network";
import { Backbone } from "./backbone.js";
import { partitionAreas } from "./partition.js";
import { StubArea } from "./stub-area.js";
import type { Summary } from "./summary.js";

/** Every area of a network in one place, for a topology that is not stored. */
export interface WholeNetwork {
  readonly backbone: Backbone;
  readonly areas: ReadonlyMap<number, StubArea>;
  readonly summaries: readonly Summary[];
}

/** Yields whenever it is a good time to pause. */
export function* summarizeAll(network: Network): Generator<void, WholeNetwork> {
  const [backbone, ...stubs] = partitionAreas(network);
  const areas = new Map<number, StubArea>();
  const summaries: Summary[] = [];
  for (const { area, nodes, links, borders } of stubs) {
    const stub = new StubArea(area, subNetwork(network, nodes, links), borders);
    areas.set(area, stub);
    summaries.push(yield* stub.summarize());
  }
  return { backbone: new Backbone(subNetwork(network, backbone.nodes, backbone.links)), areas, summaries };
}
