import { expect, onTestFinished, test, vi } from "vitest";
import { createServiceClient } from "#api";
import { collect, createProbe, PROBE } from "../probe.fixture.js";
import { testTransportContract } from "../transport-contract.fixture.js";
import type { Bus } from "./bus.js";

/** What every bus must do. `open` gives one that no other test shares. */
export function testBusContract(open: () => Promise<Bus>): void {
  async function start() {
    const bus = await open();
    onTestFinished(() => bus.close());
    return bus;
  }

  testTransportContract(async (service) => {
    const bus = await start();
    await bus.serve(service);
    return bus;
  });

  test("answers UNAVAILABLE for a service that nobody serves", async () => {
    const client = createServiceClient(PROBE, await start());
    await expect(client.echo({})).rejects.toMatchObject({ code: "UNAVAILABLE" });
    await expect(collect(client.count({}))).rejects.toMatchObject({ code: "UNAVAILABLE" });
  });

  test("gives a call that names a shard only to a replica that has it", async () => {
    const bus = await start();
    await bus.serve({ ...createProbe().service, shards: ["1", "2"] });
    for (const shard of [undefined, "2"])
      expect(await createServiceClient(PROBE, bus, shard).echo({ name: "n" })).toMatchObject({ name: "n" });
    await expect(createServiceClient(PROBE, bus, "3").echo({})).rejects.toMatchObject({ code: "UNAVAILABLE" });
  });

  test("cancels running and later calls when it closes", async () => {
    const bus = await start();
    const { service, calls } = createProbe();
    await bus.serve(service);
    const client = createServiceClient(PROBE, bus);
    const held = client.hold({}).catch((error) => error.code);
    await vi.waitUntil(() => calls.length === 1, 30_000);
    await bus.close();
    expect(await held).toBe("CANCELLED");
    await expect(client.echo({})).rejects.toMatchObject({ code: "CANCELLED" });
  });
}
