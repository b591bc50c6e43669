import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { callCancelled } from "#api";
import { SILENT_LOG } from "#runtime";
import { ReactionLoop } from "./reaction-loop.js";

test("events that come sooner than a search would end still get plans", async () => {
  const situationAt = (revision) => ({ network: { revision }, reaction: { threshold: 1, timeLimitMs: 800 } });
  const finished = [];
  const search = async ({ superseded, timeLimitMs }) => {
    for (const end = performance.now() + timeLimitMs; performance.now() < end; await sleep(5))
      if (Atomics.load(superseded, 0)) throw callCancelled();
    finished.push(timeLimitMs);
    return { maxUtilization: 0, blockedDemands: [], recheckAtMs: Infinity };
  };
  const loop = new ReactionLoop(situationAt(0), search, SILENT_LOG, () => {});
  const running = loop.run(loop.signal);
  for (let revision = 1; revision < 50 && finished.length === 0; revision++)
    await sleep(200).then(() => loop.update(situationAt(revision)));
  loop.stop();
  expect(finished[0]).toBeLessThan(800);
  await running;
});
