import fc from "fast-check";
import { expect, test } from "vitest";
import { MemoryStore } from "#runtime";
import { deleteOrphanedSummaries, SummaryStore, summaryDigest } from "./summary-store.js";

const AREAS = new Map([[1, {}]]);

async function publish(summaries, revision) {
  const summary = Uint8Array.of(revision);
  const version = await summaries.publish(1, revision, summary);
  await summaries.updateIndex(
    new Map([[1, { input: `in${revision}`, revision, digest: summaryDigest(summary), version, bytes: 1 }]]),
    AREAS,
    revision,
  );
}

test("however summaries are repeated and reordered, the newest is the one that is read", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1 }),
      fc.boolean(),
      async (revisions, isConcurrent) => {
        const summaries = new SummaryStore(new MemoryStore(), "n", "i");
        if (isConcurrent) await Promise.all(revisions.map((revision) => publish(summaries, revision)));
        else for (const revision of revisions) await publish(summaries, revision);
        const { input, digest } = (await summaries.index()).get(1);
        expect([input, [...(await summaries.summary(1, digest))]]).toEqual([
          `in${Math.max(...revisions)}`,
          [Math.max(...revisions)],
        ]);
      },
    ),
    { seed: 1 },
  );
});

test("deleting orphans leaves only the summaries of networks that still exist", async () => {
  const store = new MemoryStore();
  const [old, present] = ["before", "now"].map((incarnation) => new SummaryStore(store, "n", incarnation));
  for (const summaries of [old, present]) await publish(summaries, 1);
  await deleteOrphanedSummaries(store, (id) => id === present.id);
  expect([(await old.index()).size, (await present.index()).size, (await store.list("area-summaries")).length]).toEqual(
    [0, 1, 1],
  );
});
