import { expect, test } from "vitest";
import { Random } from "#routing";
import { chooseOne } from "../choose.js";
import { ENTRIES } from "../values.js";
import { checkLinearizable } from "./linearizability.js";
import { EMPTY, step } from "./model.js";

function requestFor(random, { topology, demands, reservations, installedPlan, lastPlan }) {
  const series = chooseOne(random, ["topology", "demands"]);
  const demandRevision = demands.writers ? demands.revision : 0;
  const update = { type: "update", series, entry: chooseOne(random, ENTRIES[series]) };
  return chooseOne(random, [
    random.below(4) === 0 ? { type: "delete" } : { type: "put", series },
    update,
    { ...update, expectedRevision: topology.revision - random.below(2) },
    { type: "reserve" },
    { type: "release", reservation: chooseOne(random, reservations) ?? 0 },
    { type: "putPlan", revision: topology.revision, demandRevision, basePlan: installedPlan, install: false },
    { type: "approve", plan: lastPlan },
    { type: "get", series },
    { type: "listPlans" },
    { type: "listReservations" },
  ]);
}

/** Call N takes effect at time N or not at all. For 40 calls in every 200, nearly all are given up. */
function correctCalls(seed) {
  const random = new Random(seed);
  let state = EMPTY;
  return Array.from({ length: 1_000 }, (_, at) => {
    const id = at + 1;
    const times = { start: id - 4 * random.fraction(), end: id + 4 * random.fraction() };
    const call = { id, gateway: "gateway-1", network: "red", request: requestFor(random, state), ...times };
    const isGivenUp = random.fraction() < (at % 200 < 160 ? 0.1 : 0.95);
    const result = step(state, call);
    const isCarriedOut = !isGivenUp || random.fraction() < 0.2;
    if (isCarriedOut && result.state) state = result.state;
    if (isGivenUp) return { ...call, code: "UNAVAILABLE" };
    return { ...call, code: result.refusals?.[0] ?? "OK", answer: result.answer };
  });
}

test("the search's shortcuts never make it miss the order of a correct history", () => {
  for (let seed = 1; seed <= 30; seed++) expect(checkLinearizable(correctCalls(seed)), `seed ${seed}`).toEqual([]);
});
