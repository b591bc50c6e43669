import fc from "fast-check";
import { expect, test } from "vitest";
import { Plan } from "#api";
import { contentAfter, differenceOf } from "./routes.js";

// "Aa" and "BB" have the same hash, and the long name needs two bytes for its length.
const demand = fc.constantFrom("Aa", "BB", "a", "Zürich", "x".repeat(200));
const route = fc.record({
  demand,
  segments: fc.array(fc.record({ node: fc.constantFrom("p", "q") }), { minLength: 1, maxLength: 2 }),
});
const routes = fc.uniqueArray(route, { selector: (each) => each.demand });
const step = fc.record({ relative: fc.boolean(), given: routes, withdrawn: fc.array(demand) });
const byDemand = (list) => new Map(list.map((each) => [each.demand, each.segments.map(({ node }) => node).join()]));

test("a chain of plans holds the routes and the differences that a map of them has", () => {
  fc.assert(
    fc.property(fc.array(step), (steps) => {
      let [content, before] = [new Uint8Array(), new Map()];
      for (const { relative, given, withdrawn } of steps) {
        const kept = relative ? [...before].filter(([name]) => !withdrawn.includes(name)) : [];
        const after = new Map([...kept, ...byDemand(given)]);
        const plan = Plan.fromPartial(relative ? { changes: given, withdrawn } : { routes: given });
        const result = contentAfter(content, plan, relative);
        const changes = new Map([...after].filter(([name, list]) => before.get(name) !== list));
        const gone = [...before.keys()].filter((name) => !after.has(name));
        expect(Plan.decode(result.content).routes).toHaveLength(after.size);
        expect(byDemand(Plan.decode(result.content).routes)).toEqual(after);
        expect(byDemand(differenceOf(result.content).changes)).toEqual(changes);
        expect(differenceOf(result.content).withdrawn.sort()).toEqual(gone.sort());
        expect(result.changedDemands).toBe(changes.size + gone.length);
        [content, before] = [result.content, after];
      }
    }),
    { seed: 1 },
  );
});
