import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { callCancelled } from "#api";
import { SILENT_LOG } from "#runtime";
import { Duty } from "./duty.js";

test("events that come sooner than a search would end still get plans", async () => {
  const situationAt = (revision) => ({ network: { revision }, reaction: { threshold: 1, timeLimitMs: 800 } });
  const finished = [];
  const search = async ({ overtaken, timeLimitMs }) => {
    for (const end = performance.now() + timeLimitMs; performance.now() < end; await sleep(5))
      if (Atomics.load(overtaken, 0)) throw callCancelled();
    finished.push(timeLimitMs);
    return { maxUtilization: 0 };
  };
  const duty = new Duty(situationAt(0), search, SILENT_LOG, () => {});
  const running = duty.perform(duty.signal);
  for (let revision = 1; revision < 50 && finished.length === 0; revision++)
    await sleep(200).then(() => duty.update(situationAt(revision)));
  duty.end();
  expect(finished[0]).toBeLessThan(800);
  await running;
});
