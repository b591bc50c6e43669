import { expect, test, vi } from "vitest";
import { createServiceClient, type Transport } from "#api";
import { SrteError } from "#network";
import { collect, createProbe, PROBE } from "./probe.fixture.js";
import type { Service } from "./service.js";

/** What every way of reaching a service must do. `reach` serves it and cleans up after the test. */
export function testTransportContract(reach: (service: Service) => Promise<Transport>): void {
  async function start() {
    const probe = createProbe();
    const transport = await reach(probe.service);
    return { ...probe, transport, client: createServiceClient(PROBE, transport) };
  }

  test("gives each of many concurrent calls its own answer", async () => {
    const { client } = await start();
    const requests = Array.from({ length: 50 }, (_, revision) => ({ name: `zürich-${revision}`, revision }));
    expect(await Promise.all(requests.map((request) => client.echo(request)))).toEqual(requests);
  });

  test("carries an empty message and one of 10 MiB", async () => {
    const { client } = await start();
    expect(await client.echo({})).toEqual({ name: "", revision: 0 });
    expect((await client.echo({ name: "x".repeat(10 * 2 ** 20) })).name).toHaveLength(10 * 2 ** 20);
  });

  test.each(["INVALID_ARGUMENT", "NOT_FOUND", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION", "DATA_LOSS"])(
    "keeps the code and message of %s",
    async (code) => {
      const error = await (await start()).client
        .fail({ name: `${code}|no “Genève” at 100%` })
        .catch((caught) => caught);
      expect(error).toBeInstanceOf(SrteError);
      expect(error).toMatchObject({ code, message: "no “Genève” at 100%" });
    },
  );

  test("keeps an error's field and reason", async () => {
    const { client } = await start();
    await expect(client.fail({ name: "NOT_FOUND|no “Genève”: sorry|links[2].to" })).rejects.toMatchObject({
      code: "NOT_FOUND",
      message: "links[2].to: no “Genève”: sorry",
      field: "links[2].to",
      problem: "no “Genève”: sorry",
      reason: "NO_DELAY",
    });
    await expect(client.fail({ name: "NOT_FOUND|links: only a sentence" })).rejects.toMatchObject({ field: undefined });
  });

  test("reports a handler's bug as INTERNAL", async () => {
    await expect((await start()).client.fail({ name: "oops" })).rejects.toMatchObject({
      code: "INTERNAL",
      message: "oops",
    });
  });

  test("refuses bytes that are no message, and an unknown method", async () => {
    const { transport } = await start();
    const truncated = Uint8Array.of(10, 200, 1);
    await expect(transport.unary("/test.Probe/Echo", truncated, {})).rejects.toMatchObject({
      code: "INVALID_ARGUMENT",
    });
    await expect(transport.unary("/test.Probe/Nope", truncated, {})).rejects.toMatchObject({ code: "UNIMPLEMENTED" });
  });

  test("streams in order", async () => {
    const steps = await collect((await start()).client.count({ revision: 100 }));
    expect(steps.map(({ revision }) => revision)).toEqual(Array.from({ length: 100 }, (_, index) => index + 1));
  });

  test("delivers what a stream sent before it failed", async () => {
    const steps = [];
    const stream = (await start()).client.countThenFail({ revision: 3 });
    await expect(collect(stream, steps)).rejects.toMatchObject({ code: "NOT_FOUND", message: "ran out" });
    expect(steps).toHaveLength(3);
  });

  test("holds a stream back while its reader pauses", async () => {
    const { client, progress } = await start();
    for await (const _ of client.count({ name: "x".repeat(2 ** 20), revision: 500 })) {
      await new Promise((resolve) => setTimeout(resolve, 300));
      expect(progress.counted).toBeLessThan(50);
      break;
    }
  });

  test("passes cancellation to the handler", async () => {
    const { client, calls } = await start();
    const controller = new AbortController();
    const held = client.hold({}, { signal: controller.signal });
    await vi.waitUntil(() => calls.length === 1, 30_000);
    controller.abort();
    await expect(held).rejects.toMatchObject({ code: "CANCELLED" });
    await vi.waitUntil(() => calls[0].signal?.aborted, 30_000);
  });

  test("never starts a call that is already cancelled", async () => {
    const { client, calls } = await start();
    await expect(client.hold({}, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "CANCELLED" });
    expect(calls).toEqual([]);
  });

  test("cancels a stream that its reader leaves", async () => {
    const { client, calls } = await start();
    for await (const step of client.countThenHold({})) {
      expect(step.revision).toBe(1);
      break;
    }
    await vi.waitUntil(() => calls[0].signal?.aborted, 30_000);
  });

  test("tells the handler the deadline", async () => {
    const { client, calls, release } = await start();
    const held = client.hold({}, { timeoutMs: 3_600_000 });
    await vi.waitUntil(() => calls.length === 1, 30_000);
    expect(((calls[0].deadline ?? 0) - Date.now()) / 3_600_000).toBeCloseTo(1, 1);
    release();
    await held;
  });

  test("ends calls and streams at their deadline", async () => {
    const { client } = await start();
    const exceeded = { code: "DEADLINE_EXCEEDED" };
    await expect(client.hold({}, { timeoutMs: 50 })).rejects.toMatchObject(exceeded);
    await expect(collect(client.countThenHold({}, { timeoutMs: 50 }))).rejects.toMatchObject(exceeded);
  });
}
