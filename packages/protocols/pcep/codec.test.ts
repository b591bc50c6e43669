import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SrteError } from "#network";
import { forAll } from "../../routing/checks.fixture.js";
import { decodeMessage, encodeMessage, Framer, NO_ATTRIBUTES } from "./index.js";

const hex = (text) => Buffer.from(text.replaceAll(/\s/g, ""), "hex");

test("a reply is laid out as RFC 5440 and 8664 say", () => {
  const reply = { id: 7, flags: 0, setupType: 1, ero: [16_005, 20_009], attributes: NO_ATTRIBUTES };
  expect(encodeMessage({ kind: "PCRep", replies: [reply] })).toEqual(
    hex("2004002c  02120014 00000000 00000007 001c0004 00000001  07100014 24080009 03e85000 24080009 04e29000"),
  );
});

test("a report's hops may carry addresses, and only the attributes after its RRO are constraints", () => {
  const [entry] = decodeMessage(
    hex(`200a004c  20100010 00005019 00110003 6c737000  0710001c 240c1001 03e85000 c0000205 0108c0000209 2000 24040004
         05100008 4e6e6b28  08100004  0612000c 0000010c 45fa0000  63100004`),
  ).entries;
  expect(entry).toMatchObject({
    lsp: { plspId: 5, name: "lsp", isDelegated: true, isAdminUp: true, operationalState: 1 },
    ero: [16_005, -1, -1],
  });
  expect(entry.attributes).toEqual({
    metrics: [{ type: 12, value: 8_000, isBound: true, wantsValue: false, isMandatory: true }],
    others: [{ class: 99, type: 1, isMandatory: false }],
  });
});

const record = (fields, requiredKeys = Object.keys(fields)) =>
  fc.record(fields, { requiredKeys, noNullPrototype: true });
const [byte, word, flag, float] = [fc.nat(255), fc.nat(2 ** 32 - 1), fc.boolean(), fc.float({ noNaN: true })];
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const endPoints = record({ source: fc.ipV4(), destination: fc.ipV4() });
const ero = few(fc.nat(2 ** 20 - 1));
const rp = { id: fc.integer({ min: 1 }), flags: word, setupType: byte };
const codes = few(fc.tuple(byte, byte));
const attributes = record(
  {
    lspa: record({ excludeAny: word, includeAny: word, includeAll: word, prioritiesAndFlags: word }),
    bytesPerSecond: float,
    objective: record({ code: byte, isMandatory: flag }),
    metrics: few(record({ type: byte, value: float, isBound: flag, wantsValue: flag, isMandatory: flag })),
    others: fc.constant([]),
  },
  ["metrics", "others"],
);
const lspFlags = {
  plspId: fc.nat(2 ** 20 - 1),
  operationalState: fc.nat(7),
  isDelegated: flag,
  isSyncing: flag,
  isRemoved: flag,
  isAdminUp: flag,
  isPceInitiated: flag,
};
const lsp = record({ ...lspFlags, name: fc.string(), endPoints, errorCode: word }, Object.keys(lspFlags));
const entry = record(
  { srp: record({ id: word, removes: flag, setupType: byte }), lsp, endPoints, ero, attributes, color: word },
  ["lsp", "attributes"],
);
const kind = (...names) => fc.constantFrom(...names);
const messages = fc.oneof(
  record({
    kind: kind("Open"),
    version: fc.nat(7),
    keepaliveS: byte,
    deadTimerS: byte,
    sessionId: byte,
    setupTypes: few(byte),
    stateful: record({ update: flag, instantiate: flag }),
    msd: fc.oneof(byte, fc.constant(Infinity)),
  }),
  record({ kind: kind("Keepalive") }),
  record({ kind: kind("PCReq"), requests: few(record({ ...rp, endPoints, attributes })) }),
  record({
    kind: kind("PCRep"),
    replies: few(fc.oneof(record({ ...rp, ero, attributes }), record({ ...rp, noPathVector: kind(1, 6), attributes }))),
  }),
  record({ kind: kind("PCNtf"), requests: few(record(rp)), codes }),
  record({ kind: kind("PCErr"), requests: few(record(rp)), srpIds: few(word), codes }),
  record({ kind: kind("Close"), reason: byte }),
  record({ kind: kind("PCRpt", "PCUpd", "PCInitiate"), entries: few(entry) }),
);

test("messages survive a round trip, however the stream is cut", () => {
  forAll(fc.tuple(few(messages, 1), fc.integer({ min: 1, max: 200 })), 1_000, ([sent, readSize]) => {
    const [stream, framer, received] = [Buffer.concat(sent.map(encodeMessage)), new Framer(), []];
    for (let at = 0; at < stream.length; at += readSize) {
      framer.push(stream.subarray(at, at + readSize));
      for (let bytes = framer.next(); bytes; bytes = framer.next()) received.push(decodeMessage(bytes));
    }
    expect(received).toEqual(sent);
  });
});

test("a corrupt message is read or refused as malformed", () => {
  const outcomes = new Set();
  forAll(fc.tuple(messages, few(fc.tuple(fc.nat(), byte), 1)), 5_000, ([message, edits]) => {
    const [bytes, framer] = [encodeMessage(message), new Framer()];
    for (const [at, value] of edits) bytes[at % bytes.length] = value;
    framer.push(bytes);
    try {
      for (let next = framer.next(); next; next = framer.next()) outcomes.add(decodeMessage(next) && "read");
    } catch (caught) {
      expect(caught).toBeInstanceOf(SrteError);
      outcomes.add("refused");
    }
  });
  expect(outcomes).toEqual(new Set(["read", "refused"]));
});

const { SRTE_FORMATS } = process.env;

test.runIf(SRTE_FORMATS)("every message captured from FRRouting decodes as what it is", () => {
  const text = readdirSync(join(SRTE_FORMATS, "frr"))
    .filter((name) => name.endsWith(".hex.txt"))
    .map((name) => readFileSync(join(SRTE_FORMATS, "frr", name), "utf8"))
    .join("\n");
  const lines = [...text.matchAll(/^[\d.]+ \S+ (\w+) (.*)$/gm)];
  expect(lines.length).toBeGreaterThan(30);
  for (const [, name, bytes] of lines) {
    const message = decodeMessage(hex(bytes));
    expect([message.kind, decodeMessage(encodeMessage(message))]).toEqual([name, message]);
  }
});

test("a mandatory object before the first request is a fault of that request", () => {
  const endPoints = { source: "192.0.2.1", destination: "192.0.2.2" };
  const plain = encodeMessage({
    kind: "PCReq",
    requests: [{ id: 1, flags: 0, setupType: 1, endPoints, attributes: { metrics: [], others: [] } }],
  });
  const faultWith = (object) => {
    const bytes = Buffer.concat([plain.subarray(0, 4), Buffer.from(object, "hex"), plain.subarray(4)]);
    bytes.writeUInt16BE(bytes.length, 2);
    return decodeMessage(bytes).requests[0].fault;
  };
  expect(["1512000800030000", "1510000800030000"].map(faultWith)).toEqual([[4, 1], undefined]);
});
