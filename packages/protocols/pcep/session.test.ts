import { expect, test } from "vitest";
import { decodeMessage, encodeMessage, Session } from "./index.js";

const OPEN = {
  kind: "Open",
  version: 1,
  keepaliveS: 10,
  deadTimerS: 40,
  sessionId: 0,
  setupTypes: [1],
  msd: 4,
};
const KEEPALIVE = { kind: "Keepalive" };

/** Plays messages, bytes, and pauses in seconds. Returns what the session did after its own Open. */
function play(events, isFree = true) {
  const done = [];
  let now = 0;
  const write = (bytes) => {
    const { kind, codes, reason, keepaliveS } = decodeMessage(bytes);
    done.push([kind, codes?.[0].join("/") ?? reason ?? keepaliveS].join(" ").trim());
  };
  const host = {
    now: () => now,
    write,
    claimPeer: () => isFree,
    onUp: () => done.push("up"),
    onMessage() {},
    onEnd: () => done.push("end"),
  };
  const session = new Session(host, 30, 0);
  for (const event of events) {
    if (typeof event !== "number") session.push(Buffer.isBuffer(event) ? event : encodeMessage(event));
    while (session.step());
    for (let second = 0; second < event; second++) {
      now += 1_000;
      session.tick();
    }
  }
  return done.slice(1).join(", ");
}
const proposal = { kind: "PCErr", requests: [], srpIds: [], codes: [[1, 4]], proposal: { ...OPEN, keepaliveS: 5 } };
const unknown = { kind: "unknown", type: 99 };

test.each([
  ["keeps a session alive", [OPEN, KEEPALIVE, 35, KEEPALIVE, 35], "Keepalive, up, Keepalive, Keepalive"],
  ["applies the peer's dead timer", [OPEN, KEEPALIVE, 41], "Keepalive, up, Keepalive, Close 2, end"],
  [
    "has no dead timer for a peer without keepalives",
    [{ ...OPEN, keepaliveS: 0 }, KEEPALIVE, 59],
    "Keepalive, up, Keepalive",
  ],
  ["waits a minute for an Open", [60], "PCErr 1/2, end"],
  ["and for its acknowledgement", [OPEN, 60], "Keepalive, PCErr 1/7, end"],
  ["wants an Open first", [KEEPALIVE], "PCErr 1/1, end"],
  ["refuses another protocol", [Buffer.from("GET / HTTP/1.1\r\n")], "PCErr 1/1, end"],
  ["refuses an MSD of zero", [{ ...OPEN, msd: 0 }], "PCErr 10/21, end"],
  ["needs the SR capability with SR", [{ ...OPEN, msd: undefined }], "PCErr 10/12, end"],
  ["takes the peer's timers once", [OPEN, proposal, proposal], "Keepalive, Open 5, PCErr 1/6, end"],
  [
    "closes on a malformed message",
    [OPEN, KEEPALIVE, Buffer.from("200a000820100003", "hex")],
    "Keepalive, up, Close 3, end",
  ],
  [
    "closes on the fifth unknown message",
    [OPEN, KEEPALIVE, ...Array(6).fill(unknown)],
    `Keepalive, up, ${"PCErr 2/0, ".repeat(5)}Close 5, end`,
  ],
])("it %s", (_, events, expected) => {
  expect(play(events)).toBe(expected);
});

test("a peer has one session", () => {
  expect(play([OPEN], false)).toBe("PCErr 9/0, end");
});
