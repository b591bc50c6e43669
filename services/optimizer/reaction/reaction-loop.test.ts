import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { callCancelled } from "#api";
import { SILENT_LOG } from "#runtime";
import { ReactionLoop } from "./reaction-loop.js";

const NO_PLAN = { maxUtilization: 0, blockedDemands: [], recheckAtMs: Infinity };

test("events that come sooner than a search would end still get plans", async () => {
  const situationAt = (revision) => ({ network: { revision }, reaction: { threshold: 1, timeLimitMs: 800 } });
  const finished = [];
  const search = async ({ superseded, timeLimitMs }) => {
    for (const end = performance.now() + timeLimitMs; performance.now() < end; await sleep(5))
      if (Atomics.load(superseded, 0)) throw callCancelled();
    finished.push(timeLimitMs);
    return NO_PLAN;
  };
  const loop = new ReactionLoop(situationAt(0), search, SILENT_LOG, () => {});
  const running = loop.run(loop.signal);
  for (let revision = 1; revision < 50 && finished.length === 0; revision++)
    await sleep(200).then(() => loop.update(situationAt(revision)));
  loop.stop();
  expect(finished[0]).toBeLessThan(800);
  await running;
});

test("a stream of reservations stops one search, and lets the next end and be stored", async () => {
  const situationAt = (reservations) => ({ reaction: { threshold: 1 }, loadVersion: { policies: 0, reservations } });
  const jobs = [];
  const search = (job) => new Promise((resolve, reject) => jobs.push({ ...job, resolve, reject }));
  const started = (count) => vi.waitFor(() => expect(jobs).toHaveLength(count), { timeout: 20_000 });
  const loop = new ReactionLoop(situationAt(0), search, SILENT_LOG, () => {});
  const running = loop.run(loop.signal);
  await started(1);
  loop.update(situationAt(1));
  expect([jobs[0].ignoresNewReservations, jobs[0].superseded[0]]).toEqual([false, 1]);
  jobs[0].reject(callCancelled());

  await started(2);
  loop.update(situationAt(2));
  expect([jobs[1].ignoresNewReservations, jobs[1].superseded[0]]).toEqual([true, 0]);
  jobs[1].resolve(NO_PLAN);

  await started(3);
  expect(jobs[2]).toMatchObject({ situation: situationAt(2), ignoresNewReservations: false });
  loop.stop();
  jobs[2].resolve(NO_PLAN);
  await running;
});
