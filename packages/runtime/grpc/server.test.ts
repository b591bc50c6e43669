import { credentials, makeGenericClientConstructor } from "@grpc/grpc-js";
import { service as healthService } from "grpc-health-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createServiceClient, MAX_MESSAGE_BYTES, openGrpcTransport, parseAddress } from "#api";
import { EmbeddedBus } from "../bus/embedded-bus.js";
import { CallRecorder } from "../call-recorder.js";
import { SILENT_LOG } from "../log.js";
import { createProbe, PROBE } from "../probe.fixture.js";
import { testTransportContract } from "../transport-contract.fixture.js";
import { serveGrpc } from "./server.js";

async function serve(service, options = {}) {
  const bus = new EmbeddedBus();
  await bus.serve(service);
  const listen = parseAddress("127.0.0.1:0");
  const server = await serveGrpc({
    listen,
    services: [PROBE],
    transport: bus,
    recorder: new CallRecorder(options.log ?? SILENT_LOG),
    ...options,
  });
  const transport = await openGrpcTransport(parseAddress(server.address));
  onTestFinished(() => {
    transport.close();
    return server.close();
  });
  return { server, transport, client: createServiceClient(PROBE, transport) };
}

describe("gRPC in front of a bus", () => {
  testTransportContract(async (service) => (await serve(service)).transport);
});

test("refuses a message over the limit and goes on serving", async () => {
  const { transport, client } = await serve(createProbe().service);
  const oversized = transport.unary("/test.Probe/Echo", new Uint8Array(MAX_MESSAGE_BYTES + 1), {});
  await expect(oversized).rejects.toMatchObject({ code: "RESOURCE_EXHAUSTED" });
  expect(await client.echo({ name: "alive" })).toMatchObject({ name: "alive" });
});

test("shortens an error that would not fit a header", async () => {
  const { client } = await serve(createProbe().service);
  const error = await client.fail({ name: `NOT_FOUND|x${"🛰".repeat(50_000)}` }).catch((caught) => caught);
  expect(error.code).toBe("NOT_FOUND");
  expect(error.message).toMatch(/^x🛰+.?…$/u);
});

test("logs a bug with its stack, and a user's mistake without", async () => {
  const log = { ...SILENT_LOG, info: vi.fn(), error: vi.fn() };
  const { client } = await serve(createProbe().service, { log });
  await client.fail({ name: "oops" }).catch(() => {});
  await client.fail({ name: "NOT_FOUND|typo" }).catch(() => {});
  expect(log.error.mock.calls).toMatchObject([[{ code: "INTERNAL", err: expect.any(Error) }, "call failed"]]);
  expect(log.info.mock.calls[0][0]).toMatchObject({ method: "/test.Probe/Fail", code: "NOT_FOUND", details: "typo" });
});

test("on close, turns NOT_SERVING, refuses new calls and finishes those in progress", async () => {
  const { service, calls, release } = createProbe();
  const { server, client } = await serve(service);
  const health = new (makeGenericClientConstructor(healthService, "Health"))(
    server.address,
    credentials.createInsecure(),
  );
  onTestFinished(() => health.close());
  const statuses = [];
  const watch = health.Watch({ service: "test.Probe" });
  watch.on("data", ({ status }) => statuses.push(status)).on("error", () => {});
  const held = client.hold({ name: "kept" });
  await vi.waitUntil(() => calls.length === 1 && statuses.length === 1, 30_000);

  const closed = server.close();
  await vi.waitUntil(() => statuses.length === 2, 30_000);
  expect(statuses).toEqual(["SERVING", "NOT_SERVING"]);
  await vi.waitFor(() => expect(client.echo({})).rejects.toMatchObject({ code: "UNAVAILABLE" }), 30_000);
  release();
  expect(await held).toMatchObject({ name: "kept" });
  await closed;
});

test("ends a call that outlasts the drain with UNAVAILABLE", async () => {
  const { service, calls } = createProbe();
  const { server, client } = await serve(service, { drainMs: 10 });
  const held = client.hold({}).catch((error) => error);
  await vi.waitUntil(() => calls.length === 1, 30_000);
  await server.close();
  expect(await held).toMatchObject({ code: "UNAVAILABLE", message: expect.stringContaining("shutting down") });
});
