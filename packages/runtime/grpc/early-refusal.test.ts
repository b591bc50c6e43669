import { once } from "node:events";
import { connect } from "node:http2";
import { gzipSync } from "node:zlib";
import { status } from "@grpc/grpc-js";
import { expect, onTestFinished, test, vi } from "vitest";
import { createServiceClient, openGrpcTransport, parseAddress } from "#api";
import { EmbeddedBus } from "../bus/embedded-bus.js";
import { CallRecorder } from "../call-recorder.js";
import { SILENT_LOG } from "../log.js";
import { createProbe, PROBE } from "../probe.fixture.js";
import { Tokens } from "../tokens.js";
import { serveGrpc } from "./server.js";

const [READ, WRITE] = ["reading-0123456789", "writing-0123456789"];
const ECHO = "/test.Probe/Echo";
const CHECK = "/grpc.health.v1.Health/Check";
const REFLECT = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo";
const WITHOUT_TOKEN = [CHECK, "/grpc.health.v1.Health/Watch", REFLECT, REFLECT.replace("v1", "v1alpha")];
const HUGE = 100 * 2 ** 20;

async function serve() {
  const transport = new EmbeddedBus();
  await transport.serve(createProbe().service);
  const log = { ...SILENT_LOG, info: vi.fn() };
  const recorder = new CallRecorder(log);
  recorder.meter = { begin: vi.fn(), end: vi.fn() };
  const tokens = new Tokens(`read ${READ}\nwrite ${WRITE} controller`);
  const server = await serveGrpc({
    listen: parseAddress("127.0.0.1:0"),
    services: [PROBE],
    transport,
    recorder,
    tokens,
  });
  const session = connect(`http://${server.address}`);
  onTestFinished(() => {
    session.destroy();
    return server.close();
  });
  /** Plain HTTP/2, since a gRPC client would neither send half a message nor go on after a refusal. */
  const call = (path, headers = {}) => {
    const stream = session.request({
      ":method": "POST",
      ":path": path,
      "content-type": "application/grpc",
      ...headers,
    });
    const ended = new Promise((resolve) => {
      const take = (received) => received["grpc-status"] && resolve(received);
      stream.on("response", take).on("trailers", take);
    });
    return { stream, ended, code: ended.then((received) => status[received["grpc-status"]]) };
  };
  return { address: server.address, call, log, meter: recorder.meter };
}

function prefix(length, isCompressed = false) {
  const bytes = Buffer.of(Number(isCompressed), 0, 0, 0, 0);
  bytes.writeUInt32BE(length, 1);
  return bytes;
}

const framed = (message, isCompressed = false) => Buffer.concat([prefix(message.length, isCompressed), message]);
const bearer = (token) => ({ authorization: `Bearer ${token}` });
/** A reflection request with `list_services` set. */
const LIST_SERVICES = framed(Buffer.of(0x3a, 0));

/** Sends a huge message whatever the answer, and resolves to how much of it the server took. */
async function sendHuge(stream) {
  const chunk = Buffer.alloc(2 ** 16);
  const aborted = once(stream.resume(), "aborted");
  stream.write(prefix(HUGE));
  let sent = 0;
  for (; sent < HUGE && !stream.closed; sent += chunk.length) {
    await Promise.race([aborted, new Promise((resolve) => stream.write(chunk, resolve))]);
  }
  return sent;
}

test.each([
  ["no token", ECHO, {}, "UNAUTHENTICATED"],
  ["no token, for a stream", "/test.Probe/Count", {}, "UNAUTHENTICATED"],
  ["a wrong token", ECHO, bearer(`${WRITE}x`), "UNAUTHENTICATED"],
  ["too few rights", ECHO, bearer(READ), "PERMISSION_DENIED"],
])("a call with %s is refused from its headers, and recorded", async (_, method, headers, code) => {
  const { call, log, meter } = await serve();
  const refused = call(method, { ...headers, "x-request-id": "r1" });
  expect(await refused.ended).toMatchObject({ "grpc-status": `${status[code]}`, "x-request-id": "r1" });
  const fields = { side: "gateway", method, requestId: "r1", peer: expect.stringContaining("127.0.0.1") };
  expect(log.info.mock.calls).toMatchObject([[{ ...fields, code }, "call ended without an answer"]]);
  expect(meter.begin.mock.calls).toMatchObject([[fields]]);
  expect(meter.end.mock.calls).toMatchObject([[fields, code, expect.any(Number)]]);
});

test.each([
  [ECHO, "UNAUTHENTICATED"],
  ["/test.Probe/Unknown", "UNIMPLEMENTED"],
  ...WITHOUT_TOKEN.map((path) => [path, "RESOURCE_EXHAUSTED"]),
])("the sender of a huge message to %s is stopped with %s", async (path, expected) => {
  const { stream, code } = (await serve()).call(path);
  expect(await sendHuge(stream)).toBeLessThan(2 ** 20);
  expect(await code).toBe(expected);
});

test.each(WITHOUT_TOKEN)("%s does not inflate a small message into a large one", async (path) => {
  const { stream, ended } = (await serve()).call(path, { "grpc-encoding": "gzip" });
  stream.resume().end(framed(gzipSync(Buffer.alloc(2 ** 20)), true));
  expect(decodeURI((await ended)["grpc-message"])).toContain("decompresses to a size larger than 4096");
});

test("health still takes a compressed request", async () => {
  const { stream, code } = (await serve()).call(CHECK, { "grpc-encoding": "gzip" });
  stream.resume().end(framed(gzipSync(Buffer.from("\n\ntest.Probe")), true));
  expect(await code).toBe("OK");
});

test("reflection answers any number of requests in turn, but does not queue them without end", async () => {
  const { call } = await serve();
  const patient = call(REFLECT);
  for (let asked = 0; asked < 150; asked++) {
    patient.stream.write(LIST_SERVICES);
    await once(patient.stream, "data");
  }
  patient.stream.end();
  expect(await patient.code).toBe("OK");

  const hasty = call(REFLECT);
  hasty.stream.resume().end(Buffer.concat(Array(150).fill(LIST_SERVICES)));
  expect(await hasty.code).toBe("RESOURCE_EXHAUSTED");
});

test("a reflection stream that turns huge after an answer is stopped too", async () => {
  const { stream, code } = (await serve()).call(REFLECT);
  stream.write(LIST_SERVICES);
  await once(stream, "data");
  expect(await sendHuge(stream)).toBeLessThan(2 ** 20);
  expect(await code).toBe("RESOURCE_EXHAUSTED");
});

test("a gRPC client learns why its large call was refused, and a token lets the same call in", async () => {
  const { address, log } = await serve();
  const echo = async (token) => {
    const transport = await openGrpcTransport(parseAddress(address), { token });
    onTestFinished(() => transport.close());
    return createServiceClient(PROBE, transport).echo({ name: "x".repeat(5e6) });
  };
  await expect(echo(READ)).rejects.toMatchObject({ code: "PERMISSION_DENIED" });
  expect((await echo(WRITE)).name).toHaveLength(5e6);
  await vi.waitFor(() => expect(log.info.mock.lastCall[0]).toMatchObject({ client: "controller", code: "OK" }));
});
