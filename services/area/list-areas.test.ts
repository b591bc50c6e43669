import { expect, onTestFinished, test } from "vitest";
import { createClient } from "#api";
import { EmbeddedBus, MemoryStore, SILENT_LOG } from "#runtime";
import { createTopologyServices } from "#services/topology";
import { createAreaService } from "./index.js";

/** One ABR, with one internal router in each of the areas. */
function topologyWith(areas: number[]) {
  const links = [0, ...areas].flatMap((area) => [
    { name: `to${area}`, from: "abr", to: `r${area}`, cost: 1, area },
    { name: `from${area}`, from: `r${area}`, to: "abr", cost: 1, area },
  ]);
  return { nodes: [...new Set(links.map(({ from }) => from))].map((name) => ({ name })), links };
}

async function start(areas: number[]) {
  const bus = new EmbeddedBus();
  const dependencies = { bus, store: new MemoryStore(), log: SILENT_LOG };
  const services = createTopologyServices(dependencies);
  for (const service of services) await bus.serve(service);
  const areaService = createAreaService(dependencies);
  await bus.serve(areaService);
  onTestFinished(async () => {
    await areaService.retire();
    await bus.close();
    await Promise.all([...services, areaService].map((service) => service.close()));
  });

  const client = createClient(bus, async () => {});
  const put = (next: number[]) => client.topology.putNetwork({ name: "n", topology: topologyWith(next) });
  async function list(request = {}) {
    const { areas, nextPageToken } = await client.area.listAreas({ network: "n", ...request });
    return { numbers: areas.map(({ area }) => area), nextPageToken };
  }
  await put(areas);
  return { put, list };
}

test("pages hold the stub areas in numeric order, and the last has no token", async () => {
  const { list } = await start([30, 2, 100, 1, 10]);
  const first = await list({ pageSize: 2 });
  const second = await list({ pageSize: 2, pageToken: first.nextPageToken });
  const third = await list({ pageSize: 2, pageToken: second.nextPageToken });
  expect([first.numbers, second.numbers, third.numbers]).toEqual([[1, 2], [10, 30], [100]]);
  expect(third.nextPageToken).toBe("");
});

test.each([0, 3, 4])("a page size of %i returns all three areas at once", async (pageSize) => {
  const { list } = await start([1, 2, 3]);
  expect(await list({ pageSize })).toEqual({ numbers: [1, 2, 3], nextPageToken: "" });
});

test("a token still works after the area that it ended at has gone", async () => {
  const { put, list } = await start([1, 2, 3, 4]);
  const { nextPageToken } = await list({ pageSize: 2 });
  await put([1, 3, 4, 5]);
  expect((await list({ pageToken: nextPageToken })).numbers).toEqual([3, 4, 5]);
});

test("a token that no page gave is refused", async () => {
  const { list } = await start([1, 2]);
  await expect(list({ pageToken: "nonsense" })).rejects.toMatchObject({ code: "INVALID_ARGUMENT", field: "pageToken" });
});
