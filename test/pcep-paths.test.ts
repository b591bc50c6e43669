import { once } from "node:events";
import { connect } from "node:net";
import { expect, test } from "vitest";
import { generateRandom } from "#generate";
import { encodeMessage, NO_ATTRIBUTES } from "#protocols/pcep";
import { Random } from "#routing";
import {
  addressOf,
  DIRECT,
  dissect,
  END_POINTS,
  eventually,
  metric,
  requestPath,
  startPce,
  THROUGH_B,
  THROUGH_C,
  within,
} from "./pcep.fixture.js";

const lspa = (masks) => ({
  lspa: { excludeAny: 0, includeAny: 0, includeAll: 0, prioritiesAndFlags: 0, ...masks },
});
const delegated = (name, attributes, ero, isDelegated = true) => ({
  name,
  isDelegated,
  endPoints: END_POINTS,
  ero,
  attributes,
});
const erosOn = (router) => [...router.paths.values()].map(({ ero }) => ero);
const updatesTo = (router) => router.received.filter((bytes) => bytes[1] === 11).length;

test("a request's objective, bounds, bandwidth and affinities choose its labels", async () => {
  const router = await (await startPce()).router("a");
  for (const [attributes, ero] of [
    [{}, THROUGH_B],
    [within(4_000), THROUGH_C],
    [within(3_999.5), DIRECT],
    [within(999), undefined],
    [within(NaN), undefined],
    [{ metrics: [metric(2, 0, { isBound: false, isMandatory: false }), metric(12, 0, { isBound: false })] }, DIRECT],
    [{ metrics: [metric(12, 4_000), metric(11, 1)] }, DIRECT],
    [{ metrics: [metric(12, 4_000), metric(1, 39)] }, undefined],
    [{ ...within(1_000), bytesPerSecond: 1.25e6 }, DIRECT],
    [{ ...within(1_000), bytesPerSecond: 1.26e6 }, undefined],
    [{ bytesPerSecond: NaN }, undefined],
    [lspa({ excludeAny: 0b1100 }), THROUGH_C],
    [lspa({ includeAny: 0b1100 }), THROUGH_B],
    [lspa({ includeAll: 0b1100 }), undefined],
    [{ metrics: [metric(14, 0, { isMandatory: false })] }, THROUGH_B],
  ]) {
    expect(await requestPath(router, attributes), JSON.stringify(attributes)).toMatchObject({
      id: 9,
      ero,
      noPathVector: undefined,
    });
  }
  expect(
    (await requestPath(router, { metrics: [metric(12, 9_000, { wantsValue: true })] })).attributes.metrics,
  ).toMatchObject([{ type: 12, value: 4_000 }]);
  expect(await requestPath(router, {}, { endPoints: { ...END_POINTS, destination: "192.0.2.9" } })).toMatchObject({
    ero: undefined,
    noPathVector: 2,
  });
});

test("the router's MSD is never exceeded, and what is mandatory but unsupported is refused", async () => {
  const router = await (await startPce()).router("a", [], { msd: 1 });
  expect((await requestPath(router, within(4_000))).ero).toEqual(DIRECT);
  expect(await requestPath(router, { metrics: [metric(11, 2)] })).toBe("10/9");
  expect(await requestPath(router, { metrics: [metric(14, 1)] })).toBe("4/5");
  expect(await requestPath(router, { metrics: [metric(3, 5)] })).toBe("4/4");
  expect(await requestPath(router, { objective: { code: 2, isMandatory: true } })).toBe("4/4");
  expect(await requestPath(router, {}, { endPoints: undefined })).toBe("6/3");
  for (const [objectClass, code] of [
    [10, [4, 1]],
    [200, [3, 1]],
  ]) {
    const plain = encodeMessage({
      kind: "PCReq",
      requests: [{ id: 1, flags: 0, setupType: 1, endPoints: END_POINTS, attributes: NO_ATTRIBUTES }],
    });
    const bytes = Buffer.concat([plain, Buffer.of(objectClass, 0x12, 0, 4)]);
    bytes.writeUInt16BE(bytes.length, 2);
    router.send(bytes);
    expect(await router.next("PCRep", "PCErr")).toMatchObject({ codes: [code], requests: [{ id: 1 }] });
  }
  expect(await requestPath(router, {}, { setupType: 0 })).toBe("21/1");
  await eventually(() => expect(router.isConnected).toBe(false));
});

test("without its network, the PCE says that it is unavailable", async () => {
  expect(await requestPath(await (await startPce({}, null)).router("a"), {})).toMatchObject({
    ero: undefined,
    noPathVector: 1,
  });
});

test("every reply, walked hop by hop, arrives within its bound on every branch", async () => {
  const random = new Random(1);
  const { nodes, links } = generateRandom({ nodeCount: 20, seed: 3 });
  const topology = {
    nodes: nodes.map((node, at) => ({
      ...node,
      address: `192.0.2.${at}`,
      sidIndex: at,
      labelBlocks: [{ start: 16_000 + 10 * random.below(5), size: 20 }],
    })),
    links: links.map((link, at) => ({ ...link, cost: 1 + random.below(2), adjacencyLabel: 100 + at })),
  };
  const pce = await startPce({}, topology);
  const router = await pce.router("a", [], { msd: 3 });
  let steered = 0;
  for (let count = 0; count < 300; count++) {
    const [from, to, bound] = [
      topology.nodes[random.below(10)],
      topology.nodes[10 + random.below(10)],
      300 + random.below(1_500),
    ];
    const { ero } = await requestPath(router, within(bound), {
      endPoints: { source: from.address, destination: to.address },
    });
    if (!ero) continue;
    expect((await pce.walk(from.name, to.name, ero)).delayUs).toBeLessThanOrEqual(bound);
    expect(ero.length).toBeLessThanOrEqual(3);
    steered += Number(ero.length > 1);
  }
  expect(steered).toBeGreaterThan(30);
});

test("delegated paths are updated when they break or can improve, and no others are", async () => {
  const pce = await startPce();
  const router = await pce.router("a", [
    delegated("bounded", within(4_000), THROUGH_C),
    delegated("as cheap as any", NO_ATTRIBUTES, [16_002, 16_004]),
    delegated("its own", within(4_000), THROUGH_C, false),
    delegated("lossless", { ...NO_ATTRIBUTES, metrics: [metric(14, 0)] }, THROUGH_C),
  ]);
  await eventually(() => expect([...router.paths.values()][3].isDelegated).toBe(false));
  for (const [changes, ero] of [
    [[{ name: "cd", down: true }], DIRECT],
    [[{ name: "ad", delayUs: 4_001 }], []],
    [[{ name: "cd", down: false }], THROUGH_C],
  ]) {
    await pce.change(...changes);
    await eventually(() => expect(erosOn(router)).toEqual([ero, [16_002, 16_004], THROUGH_C, THROUGH_C]));
  }
  expect(updatesTo(router)).toBe(4);
});

test("peers that send rubbish, or nothing, never disturb another", async () => {
  const pce = await startPce();
  const [good, random] = [await pce.router("a"), new Random(7)];
  const silent = connect({ port: pce.port, host: "127.0.0.1", localAddress: addressOf("b") });
  for (let round = 0; round < 100; round++) {
    const bad = await pce.router("c");
    const endPoints = { source: addressOf("c"), destination: addressOf("d") };
    const entry = {
      lsp: { plspId: 1, isDelegated: true, name: "x", endPoints },
      ero: [20_004],
      attributes: { ...within(9_000), bytesPerSecond: 1 },
    };
    for (const message of [
      { kind: "PCRpt", entries: [entry] },
      { kind: "PCReq", requests: [{ id: 1, flags: 0, setupType: 1, ...entry, endPoints }] },
    ]) {
      const bytes = encodeMessage(message);
      for (let edits = 0; edits < 2; edits++) bytes[random.below(bytes.length)] = random.below(256);
      bad.send(bytes);
    }
    expect((await requestPath(good, within(4_000))).ero).toEqual(THROUGH_C);
    await bad.disconnect();
  }
  silent.destroy();
});

test("sessions and message rates are limited", async () => {
  const pce = await startPce({ maxSessions: 1, maxRate: 10 });
  const router = await pce.router("a");
  const second = connect({ port: pce.port, host: "127.0.0.1" }).on("error", () => {});
  await once(second.resume(), "close");
  expect(second.bytesRead).toBe(0);
  const startedAt = performance.now();
  for (let count = 0; count < 110; count++) router.send({ kind: "Keepalive" });
  expect((await requestPath(router, {})).ero).toEqual(THROUGH_B);
  expect(performance.now() - startedAt).toBeGreaterThan(500);
});

test("Wireshark finds nothing malformed in any kind of message that the service sends", {
  timeout: 600_000,
}, async () => {
  const pce = await startPce();
  const router = await pce.router("a", [
    delegated("p", { ...within(4_000), ...lspa({ excludeAny: 4 }), bytesPerSecond: 5 }, []),
  ]);
  await requestPath(router, { metrics: [metric(12, 4_000, { wantsValue: true })] });
  await requestPath(router, {}, { endPoints: { ...END_POINTS, source: "192.0.2.9" } });
  await requestPath(router, { metrics: [metric(14, 1)] });
  await pce.client.policies.createPolicy({ policy: { name: "odd", from: "a", to: "d", color: 5 } });
  await eventually(() => expect(erosOn(router)).toEqual([THROUGH_C, THROUGH_B]));
  await pce.client.policies.deletePolicy({ name: "odd" });
  await eventually(() => expect(router.paths.size).toBe(1));
  await Promise.all([router.next("Close"), pce.suite.close()]);

  const cut = Buffer.from(router.received.find((bytes) => bytes[1] === 4));
  cut[7] += 4;
  const [[, complaint], ...seen] = dissect([cut, ...router.received]);
  expect(complaint).not.toBe("");
  expect(seen.map(([type, problem]) => [Number(type), problem])).toEqual(
    router.received.map((bytes) => [bytes[1], ""]),
  );
  expect(new Set(seen.map(([type]) => type))).toEqual(new Set(["1", "2", "4", "6", "7", "11", "12"]));
  expect(seen).toContainEqual(["4", "", "16003,20004"]);
});
