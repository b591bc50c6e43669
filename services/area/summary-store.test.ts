import fc from "fast-check";
import { expect, test } from "vitest";
import { MemoryStore } from "#runtime";
import { Board, summaryDigest, sweepBoards } from "./summary-store.js";

const AREAS = new Map([[1, {}]]);

async function publish(board, revision) {
  const summary = Uint8Array.of(revision);
  const version = await board.publish(1, revision, summary);
  await board.announce(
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
        const board = new Board(new MemoryStore(), "n", "i");
        if (isConcurrent) await Promise.all(revisions.map((revision) => publish(board, revision)));
        else for (const revision of revisions) await publish(board, revision);
        const { input, digest } = (await board.index()).get(1);
        expect([input, [...(await board.summary(1, digest))]]).toEqual([
          `in${Math.max(...revisions)}`,
          [Math.max(...revisions)],
        ]);
      },
    ),
    { seed: 1 },
  );
});

test("a sweep leaves only the networks that still exist", async () => {
  const store = new MemoryStore();
  const [old, present] = ["before", "now"].map((incarnation) => new Board(store, "n", incarnation));
  for (const board of [old, present]) await publish(board, 1);
  await sweepBoards(store, (id) => id === present.id);
  expect([(await old.index()).size, (await present.index()).size, (await store.list("area-summaries")).length]).toEqual(
    [0, 1, 1],
  );
});
