import fc from "fast-check";
import { expect, test } from "vitest";
import { cutsForBindings, depthWithBindings } from "./bindings.js";

function fewestBindings(msds: number[], at = 0): number {
  if (msds.length - at <= msds[at]) return 0;
  const cuts = Array.from({ length: Math.max(0, msds[at] - 1) }, (_, step) => at + step + 1);
  return 1 + Math.min(...cuts.map((cut) => fewestBindings(msds, cut)));
}

test("a list is cut with the fewest bindings, and no router imposes more than it can", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(5), { minLength: 1, maxLength: 10 }), fc.nat(4), (msds, maxBindings) => {
      const cuts = cutsForBindings(msds, maxBindings);
      const fewest = fewestBindings(msds);
      expect(cuts?.length).toBe(fewest <= maxBindings ? fewest : undefined);
      if (!cuts) return;
      for (const [part, start] of [0, ...cuts].entries()) {
        expect((part < cuts.length ? cuts[part] + 1 : msds.length) - start).toBeLessThanOrEqual(msds[start]);
      }
      expect(msds.length).toBeLessThanOrEqual(depthWithBindings(msds[0], Math.max(...msds), maxBindings));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
