import { PathMetric } from "#api";
import type { TopologySpec } from "#network";
import { Random } from "#routing";
import { withCluster } from "../cluster/cluster.js";
import type { Context } from "../section.js";
import { median } from "../statistics.js";

const WARM_UP = 20;
const CHANGES = 60;

/** On NATS, with the areas shared between two agent processes: from the start of an update to an answer that shows it. */
export function timeChanges(
  { scratch, audit }: Context,
  topology: TopologySpec,
): Promise<{ putMs: number; changeMs: number }> {
  const areaCount = new Set(topology.links.map(({ area }) => area)).size - 1;
  const half = areaCount >> 1;
  return withCluster(scratch, ["topology", "path"], async ({ client, add }) => {
    for (const areas of [`1-${half}`, `${half + 1}-${areaCount}`]) await add("area", "--areas", areas);
    const network = { name: "areas" };
    const fastest = async (to: string, minRevision: number) =>
      (
        await client.path.findPath({
          network,
          from: "a1g0r0",
          to,
          minRevision,
          goal: { minimize: PathMetric.PATH_METRIC_DELAY },
        })
      ).path?.delayUs ?? NaN;
    const putAt = performance.now();
    let { revision } = await client.topology.putNetwork({ ...network, topology });
    await fastest(`a${areaCount}g0r0`, revision);
    const putMs = performance.now() - putAt;

    const random = new Random(1);
    const times: number[] = [];
    for (let change = 0; change < WARM_UP + CHANGES; change++) {
      const group = `a${2 + random.below(areaCount - 1)}g${change % 10}`;
      const to = `${group}r${Math.floor(change / 10)}`;
      const before = await fastest(to, revision);
      const startedAt = performance.now();
      const changes = [0, 1].map((side) => ({ name: `${group}x${side}-${to}`, delayUs: 5_000 }));
      ({ revision } = await client.topology.updateNetwork({ ...network, changes }));
      const after = await fastest(to, revision);
      times.push(performance.now() - startedAt);
      audit.check(`a change at ${to}`, () => {
        if (!(after >= before + 4_700)) throw new Error(`the delay went from ${before} to ${after} µs`);
      });
    }
    return { putMs, changeMs: median(times.slice(WARM_UP)) };
  });
}
