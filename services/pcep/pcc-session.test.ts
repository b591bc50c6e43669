import { expect, onTestFinished, test, vi } from "vitest";
import { NO_ATTRIBUTES } from "#protocols/pcep";
import { PccSession } from "./pcc-session.js";
import { isAwaited } from "./srp-request.js";

function open() {
  const sent = [];
  const capabilities = { stateful: { update: true, instantiate: true } };
  return { sent, pcc: new PccSession("127.0.0.2", capabilities, { send: (message) => sent.push(message) }) };
}

test("a creation that gets no answer is awaited for a while, and then known to be ignored", () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const { sent, pcc } = open();
  const endPoints = { source: "127.0.0.2", destination: "127.0.0.3" };
  const create = () => pcc.request({ kind: "create", name: "p", endPoints, color: 1, ero: [16] });
  const isCreationAwaited = () => isAwaited(pcc.lastRequest("p"), performance.now());
  create();
  create();
  expect([sent.length, isCreationAwaited(), pcc.lastRequest("p").wasIgnored]).toEqual([1, true, false]);
  vi.advanceTimersByTime(31_000);
  expect(isCreationAwaited()).toBe(false);
  create();
  expect([sent.length, pcc.lastRequest("p").wasIgnored]).toEqual([2, true]);
});

test("a PCUpd repeats the priorities and protection that the PCC reported", () => {
  const { sent, pcc } = open();
  const lspa = { excludeAny: 0, includeAny: 0, includeAll: 0, prioritiesAndFlags: 0x0102_0100 };
  pcc.handlePCRpt({ lsp: { plspId: 1, isDelegated: true }, ero: [], attributes: { ...NO_ATTRIBUTES, lspa } });
  pcc.request({ kind: "update", lsp: pcc.lsps.get(1), ero: [16] });
  expect(sent).toMatchObject([{ entries: [{ attributes: { lspa } }] }]);
});
