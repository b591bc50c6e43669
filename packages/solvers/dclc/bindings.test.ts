import fc from "fast-check";
import { expect, test } from "vitest";
import { cutsForBindings, depthWithBindings } from "./bindings.js";

function fewestBindings(room: number[], at = 0): number {
  if (room.length - at <= room[at]) return 0;
  const cuts = Array.from({ length: Math.max(0, room[at] - 1) }, (_, step) => at + step + 1);
  return 1 + Math.min(...cuts.map((cut) => fewestBindings(room, cut)));
}

test("a list is cut with the fewest bindings, and no router imposes more than it can", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(5), { minLength: 1, maxLength: 10 }), fc.nat(4), (room, maxBindings) => {
      const cuts = cutsForBindings(room, maxBindings);
      const fewest = fewestBindings(room);
      expect(cuts?.length).toBe(fewest <= maxBindings ? fewest : undefined);
      if (!cuts) return;
      for (const [part, start] of [0, ...cuts].entries()) {
        expect((part < cuts.length ? cuts[part] + 1 : room.length) - start).toBeLessThanOrEqual(room[start]);
      }
      expect(room.length).toBeLessThanOrEqual(depthWithBindings(room[0], Math.max(...room), maxBindings));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
