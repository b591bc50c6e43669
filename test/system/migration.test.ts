import { connect } from "nats";
import { expect, onTestFinished, test } from "vitest";
import { startSrte } from "../cli.fixture.js";
import { clientOf, replica } from "../cluster.fixture.js";
import { expectAnswers, unpackNats } from "../release/samples.fixture.js";

/** The release that wrote format 1. */
const RELEASE = "97b3136";
const LONG = { timeout: 180_000 };

async function start() {
  const sample = await unpackNats(RELEASE);
  const connection = await connect({ servers: sample.nats.url });
  onTestFinished(() => connection.close());
  const { streams } = await connection.jetstreamManager();
  return { ...sample, connection, valuesLeft: async () => (await streams.info("KV_srte-store")).state.messages - 1 };
}

async function open(serveArgs) {
  const server = await replica(...serveArgs);
  onTestFinished(() => server.kill());
  return clientOf(server.address);
}

test("a migration on NATS that is killed again and again goes on, and loses nothing", LONG, async () => {
  const { serveArgs, answers, connection, valuesLeft } = await start();
  const all = await valuesLeft();
  const left = [];
  // After the format is written, within a large value, and after each few values.
  for (const [subject, max] of [
    ["$KV.srte-store.format", 1],
    ["srte.large-values.*", 1],
    ...Array.from({ length: 4 }, () => ["srte.records.>", 2]),
  ]) {
    const server = startSrte("serve", ...serveArgs);
    for await (const _ of connection.subscribe(subject, { max }));
    server.child.kill("SIGKILL");
    await server.ended;
    left.push(await valuesLeft());
    if (left.at(-1) === 0) break;
  }
  expect(left.filter((count) => count > 0 && count < all).length).toBeGreaterThan(0);
  await expectAnswers(await open(serveArgs), answers);
  expect(await valuesLeft()).toBe(0);
});

test("replicas may migrate at the same time, and a process of format 1 can then write nothing", LONG, async () => {
  const { serveArgs, answers, connection } = await start();
  const [client] = await Promise.all([open(serveArgs), open(serveArgs)]);
  await expectAnswers(client, answers);
  await expect(connection.jetstream().publish("$KV.srte-store.networks.x")).rejects.toMatchObject({ code: "503" });
});
