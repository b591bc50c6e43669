import { expect, onTestFinished, test, vi } from "vitest";
import { NO_ATTRIBUTES } from "#protocols/pcep";
import { isAwaited, Router } from "./pcc-session.js";

function open() {
  const sent = [];
  const peer = { stateful: { update: true, instantiate: true } };
  return { sent, router: new Router("127.0.0.2", peer, { send: (message) => sent.push(message) }) };
}

test("a creation that gets no answer is awaited for a while, and then known to be ignored", () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const { sent, router } = open();
  const create = () => router.create("p", { source: "127.0.0.2", destination: "127.0.0.3" }, 1, [16]);
  create();
  create();
  expect([sent.length, isAwaited(router.orderFor("p")), router.orderFor("p").wasIgnored]).toEqual([1, true, false]);
  vi.advanceTimersByTime(31_000);
  expect(isAwaited(router.orderFor("p"))).toBe(false);
  create();
  expect([sent.length, router.orderFor("p").wasIgnored]).toEqual([2, true]);
});

test("an update repeats the priorities and protection that the router reported", () => {
  const { sent, router } = open();
  const affinities = { excludeAny: 0, includeAny: 0, includeAll: 0, priorities: 0x0102_0100 };
  router.onReport({ lsp: { id: 1, isDelegated: true }, labels: [], attributes: { ...NO_ATTRIBUTES, affinities } });
  router.update(router.paths.get(1), [16]);
  expect(sent).toMatchObject([{ entries: [{ attributes: { affinities } }] }]);
});
