import { describe, expect, test } from "vitest";
import { checkHistory } from "./checker/index.js";
import { checkLinearizable } from "./checker/linearizability.js";
import { describeViolation } from "./describe.js";
import { demandsOf, demandWriters, linkWriters, PADDING_BYTES, topologyOf } from "./values.js";

const PUT = { type: "put", series: "topology" };
const GET = { type: "get", series: "topology" };
const PUT_DEMANDS = { type: "put", series: "demands" };
const GET_DEMANDS = { type: "get", series: "demands" };
const DELETE = { type: "delete" };
const RESERVE = { type: "reserve" };
const RESERVATIONS = { type: "listReservations" };
const PLANS = { type: "listPlans" };
const OPEN = undefined;

const update = (entry, more = {}) => ({ type: "update", series: "topology", entry, ...more });
const path = (minRevision) => ({ type: "path", minRevision });
const plan = (more = {}) => ({ type: "putPlan", revision: 1, demandRevision: 0, basePlan: 0, install: false, ...more });
const approve = (id) => ({ type: "approve", plan: id });
const release = (reservation) => ({ type: "release", reservation });
/** The topology that call 1 put, with the links that other calls wrote. */
const read = (revision, changed = {}) => ({ revision, writers: { ...linkWriters(topologyOf(1)), ...changed } });
const held = (revision, reservations, loadsMbps = {}) => ({ revision, reservations, loadsMbps });

/**
 * Call 1 puts the network, so the first row is call 2. A row is a request, an answer or a code, and further fields.
 * Call N runs from 10 N to 10 N + 5, unless those say otherwise.
 */
function historyOf(rows, more = {}) {
  const calls = [[PUT, { revision: 1 }], ...rows].map(([request, outcome, fields], at) => {
    const id = at + 1;
    const result = typeof outcome === "string" ? { code: outcome } : { code: "OK", answer: outcome };
    const ending = outcome === OPEN ? {} : { end: 10 * id + 5, ...result };
    return { id, gateway: "gateway-1", network: "red", request, start: 10 * id, ...ending, ...fields };
  });
  return { calls, faults: [], processFailures: [], ...more };
}

const kindsOf = (history) => [...new Set(checkHistory(history).map(({ kind }) => kind))];

describe("accepts", () => {
  test.each(
    Object.entries({
      "writes that overlap, in the order of their revisions": [
        [update("a-b"), { revision: 3 }, { end: 50 }],
        [update("a-b"), { revision: 2 }],
        [GET, read(2, { "a-b": 3 })],
        [GET, read(3, { "a-b": 2 })],
      ],
      "a given-up write that is never stored": [
        [update("a-b"), "UNAVAILABLE"],
        [update("a-c"), { revision: 2 }],
      ],
      "a given-up write that commits late, with no write in between": [
        [update("a-b"), "DEADLINE_EXCEEDED"],
        [GET, read(1)],
        [update("a-c", { invalid: true }), "INVALID_ARGUMENT"],
        [GET, read(2, { "a-b": 2 })],
      ],
      "a given-up write that commits after one that started before it was given up": [
        [update("a-b"), "CANCELLED", { end: 31 }],
        [update("a-b"), { revision: 2 }],
        [GET, read(3, { "a-b": 2 })],
      ],
      "given-up writes that nobody read, in a gap between revisions": [
        [update("a-b"), "UNAVAILABLE"],
        [PUT, "UNAVAILABLE"],
        [update("a-c"), "UNAVAILABLE"],
        [PUT, { revision: 4 }],
      ],
      "given-up writes that only a plan's basis shows": [
        [PUT_DEMANDS, "UNAVAILABLE"],
        [PUT_DEMANDS, "UNAVAILABLE"],
        [plan({ demandRevision: 2 }), { plan: 1 }],
      ],
      "a given-up deletion, after which the numbers go on": [
        [PUT_DEMANDS, { revision: 1 }],
        [RESERVE, { accepted: true, revision: 1 }],
        [DELETE, "UNAVAILABLE"],
        [DELETE, "NOT_FOUND"],
        [{ type: "list" }, { networks: {} }],
        [PUT, { revision: 2 }],
        [GET_DEMANDS, "NOT_FOUND"],
        [RESERVATIONS, held(2, [])],
        [PUT_DEMANDS, { revision: 2 }],
      ],
      "refusals that the state or a full store explains": [
        [update("a-b"), "RESOURCE_EXHAUSTED"],
        [update("a-b", { expectedRevision: 1 }), { revision: 2 }],
        [update("a-b", { expectedRevision: 1 }), "ABORTED"],
        [plan(), "ABORTED"],
        [RESERVE, { accepted: false, revision: 2 }],
        [RESERVATIONS, held(2, [])],
      ],
      "a path that lags": [
        [update("d-a"), { revision: 2 }],
        [update("d-a"), { revision: 3 }],
        [update("d-a"), { revision: 4 }],
        [path(0), { revision: 1, writers: { "d-a": 1 } }],
        [path(2), { revision: 2, writers: { "d-a": 2 } }],
      ],
      "a plan that is approved twice": [
        [plan(), { plan: 1 }],
        [approve(1), "UNAVAILABLE"],
        [approve(1), {}],
        [PLANS, { planWriters: [2], installedPlan: 1 }],
      ],
      "a link that is exactly full": [
        [RESERVE, "UNAVAILABLE"],
        [RESERVATIONS, held(1, [2], { "a-b": 80 })],
        [release(2), "UNAVAILABLE"],
        [release(2), { released: false }],
      ],
    }),
  )("%s", (_, rows) => expect(checkHistory(historyOf(rows))).toEqual([]));

  test("hundreds of given-up writes, of which a few were stored", () => {
    const requests = [update("a-b"), DELETE, RESERVE, update("a-c"), PUT_DEMANDS];
    const outage = Array.from({ length: 300 }, (_, at) => [requests[at % requests.length], "UNAVAILABLE"]);
    const after = [GET, read(6, { "a-b": 252, "a-c": 295 })];
    expect(checkLinearizable(historyOf([...outage, after]).calls)).toEqual([]);
  });
});

const BAD_HISTORIES = {
  hang: { "a call without an end": [[PUT_DEMANDS, OPEN]] },
  "late-commit": {
    "an update that undoes a later one": [
      [update("a-b"), "UNAVAILABLE"],
      [update("a-b"), { revision: 2 }],
      [GET, read(3, { "a-b": 2 })],
    ],
    "a deletion of the network that was put since": [
      [DELETE, "UNAVAILABLE"],
      [DELETE, {}],
      [PUT, { revision: 2 }],
      [GET, "NOT_FOUND"],
    ],
    "a reservation that follows a later write of another kind": [
      [RESERVE, "CANCELLED"],
      [PUT_DEMANDS, { revision: 1 }],
      [RESERVATIONS, held(1, [])],
      [RESERVATIONS, held(1, [2])],
    ],
    "two given-up updates in the wrong order": [
      [update("a-b"), "UNAVAILABLE"],
      [update("a-b"), "UNAVAILABLE"],
      [GET, read(3, { "a-b": 2 })],
    ],
  },
  "lost-write": {
    "a read of the revision before": [
      [update("a-b"), { revision: 2 }],
      [GET, read(1)],
    ],
    "a network that a refused write destroys": [
      [update("a-b"), "RESOURCE_EXHAUSTED"],
      [GET, "NOT_FOUND"],
    ],
    "a network that is not listed": [[{ type: "list" }, { networks: { blue: 1 } }]],
    "a deleted network that returns": [
      [DELETE, {}],
      [GET, read(1)],
    ],
    "a stale plan that is approved": [
      [plan(), { plan: 1 }],
      [update("a-b"), { revision: 2 }],
      [approve(1), {}],
    ],
    "a demand set that is gone": [
      [PUT_DEMANDS, { revision: 1 }],
      [GET_DEMANDS, "NOT_FOUND"],
    ],
    "a reservation that is gone": [
      [RESERVE, { accepted: true, revision: 1 }],
      [release(2), { released: false }],
    ],
    "an approval that is gone": [
      [plan(), { plan: 1 }],
      [approve(1), {}],
      [PLANS, { planWriters: [2], installedPlan: 0 }],
    ],
  },
  "refused-write-visible": {
    "a write that found no room": [
      [update("a-b"), "RESOURCE_EXHAUSTED"],
      [GET, read(2, { "a-b": 2 })],
    ],
    "the valid half of an update": [
      [update("a-b", { invalid: true }), "INVALID_ARGUMENT"],
      [GET, read(2, { "a-b": 2 })],
    ],
    "a reservation that was not accepted": [
      [RESERVE, { accepted: false, revision: 1 }],
      [RESERVATIONS, held(1, [2])],
    ],
  },
  "not-linearizable": {
    "a value that nobody wrote": [[GET, read(1, { "a-b": 99 })]],
    "a read from the future": [
      [GET, read(2, { "a-b": 3 })],
      [update("a-b"), { revision: 2 }],
    ],
    "a revision that is skipped": [[update("a-b"), { revision: 3 }]],
    "an update that drops the one before it": [
      [update("a-b"), { revision: 2 }],
      [update("a-c"), { revision: 3 }],
      [GET, read(3, { "a-c": 3 })],
    ],
    "a read that goes back during a write": [
      [update("a-b"), { revision: 2 }, { end: 100 }],
      [GET, read(2, { "a-b": 2 })],
      [GET, read(1)],
    ],
    "an expected revision that is ignored": [[update("a-b", { expectedRevision: 7 }), { revision: 2 }]],
    "an update that is aborted for no reason": [[update("a-b"), "ABORTED"]],
    "a path that is not that of its revision": [
      [update("d-a"), { revision: 2 }],
      [path(2), { revision: 2, writers: { "d-a": 1 } }],
    ],
    "a path that is refused for a revision that is there": [[path(1), "NOT_FOUND"]],
  },
  "path-too-old": {
    "a path below its minRevision": [
      [update("d-a"), { revision: 2 }],
      [path(2), { revision: 1, writers: { "d-a": 1 } }],
    ],
  },
  oversubscribed: {
    "a link over its capacity": [[RESERVATIONS, held(1, [], { "a-b": 81 })]],
    "a link over the capacity that an update left it": [
      [update("a-b"), { revision: 2 }],
      [update("a-c"), { revision: 3 }],
      [RESERVATIONS, held(3, [], { "a-b": 61 })],
    ],
  },
  "store-stays-full": {
    "a deletion that finds no room": [[DELETE, "RESOURCE_EXHAUSTED"]],
    "a deletion that is never answered": [[DELETE, "UNAVAILABLE", { failedStep: "delete on a full store" }]],
    "no room after a deletion": [[PUT, "RESOURCE_EXHAUSTED", { failedStep: "write after freeing the store" }]],
  },
  "no-recovery": { "a final read that fails": [[GET, "UNAVAILABLE", { failedStep: "call after healing" }]] },
  "unexpected-error": { INTERNAL: [[PUT, "INTERNAL"]], DATA_LOSS: [[GET, "DATA_LOSS"]] },
  "no-progress": {
    "most calls failing": Array(5).fill([GET, "UNAVAILABLE"]),
    "one kind of call never working": [
      ...Array(20).fill([GET, read(1)]),
      ...Array(20).fill([RESERVE, { accepted: false, revision: 1 }]),
    ],
  },
};

describe.each(Object.entries(BAD_HISTORIES))("reports %s", (kind, histories) => {
  test.each(Object.entries(histories))("for %s", (_, rows) => expect(kindsOf(historyOf(rows))).toEqual([kind]));
});

test("reports a crash, a store that never got full, and a run without calls", () => {
  const crash = { process: "topology-1", time: 1, problem: "it ended with 1" };
  expect(kindsOf(historyOf([], { processFailures: [crash] }))).toEqual(["process-failure"]);
  const fill = { kind: "fill", target: "store", start: 0, end: 1 };
  expect(kindsOf(historyOf([], { faults: [fill] }))).toEqual(["no-progress"]);
  expect(kindsOf(historyOf([], { calls: [] }))).toEqual(["no-progress"]);
});

test("reports a lost network even where a late deletion would explain that it is gone", () => {
  const rows = [
    [DELETE, "UNAVAILABLE"],
    [update("a-b"), { revision: 2 }],
    [GET, "NOT_FOUND"],
    [PUT, { revision: 1 }],
  ];
  expect(kindsOf(historyOf(rows))).toEqual(["late-commit", "lost-write"]);
});

test("does not pass a history that it cannot decide", () => {
  const overlapping = Array(24).fill([RESERVE, { accepted: true, revision: 1 }, { start: 20, end: 500 }]);
  expect(kindsOf(historyOf([...overlapping, [GET, read(9), { start: 600, end: 605 }]]))).toEqual(["undecided"]);
});

test("checks each network by itself", () => {
  const onBlue = { network: "blue" };
  const rows = [
    [DELETE, "UNAVAILABLE"],
    [PUT, { revision: 1 }, onBlue],
    [GET, read(1)],
    [GET, "NOT_FOUND"],
    [GET, "NOT_FOUND", onBlue],
  ];
  const violations = checkHistory(historyOf(rows));
  expect(violations.map(({ kind, calls }) => [kind, calls.map(({ id }) => id)])).toEqual([["lost-write", [3, 6]]]);
});

test("prints a violation with its calls and the faults near them", () => {
  const faults = [{ kind: "long-freeze", target: "topology-1", start: 15, end: 38 }];
  const history = historyOf(BAD_HISTORIES["late-commit"]["an update that undoes a later one"], { faults });
  expect(describeViolation(checkHistory(history)[0], history).split("\n")).toEqual([
    "late-commit: call 4 fits only if a given-up write took effect after one that started later, such as call 2 after call 3",
    expect.stringMatching(/\[0.020, 0.025\] call 2 on red .*"update".* -> UNAVAILABLE/),
    expect.stringMatching(/call 3 .* -> OK {"revision":2}/),
    expect.stringContaining("call 4"),
    "  [0.015, 0.038] fault: long-freeze topology-1",
  ]);
});

test("a damaged value names no writer", () => {
  const { nodes, links } = topologyOf(5);
  expect(linkWriters({ nodes, links: [links[0], { ...links[1], capacityMbps: 1 }] })).toEqual({ "a-b": 5, "a-c": -1 });
  const demands = demandsOf(5, PADDING_BYTES.large);
  expect(demandWriters(demands)).toEqual({ first: 5, second: 5, padding: 5 });
  expect(demandWriters(demands.slice(0, -1)).padding).toBe(-1);
});
