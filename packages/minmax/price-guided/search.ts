import { BestResponse } from "../best-response.js";
import { Relaxation } from "../bound/relaxation.js";
import type { Pricer } from "../pricer.js";
import type { Search } from "../search.js";
import { T } from "../tune.js";
import { Descent } from "./descent.js";
import { Ejection } from "./ejection.js";
import { Trimmer } from "./trim.js";

const TRIMW = T("TRIMW", 1);
const TRIM0 = T("TRIM0", 10e6);
const EJW = T("EJW", 2);
const RLW = T("RLW", 0.5);
const REHEAT = T("REHEAT", 1);

export function searchByPrices(search: Search, pricer: Pricer): void {
  const { budget, plan, random, instance } = search;
  const bestResponse = new BestResponse(search);
  const descent = new Descent(search, pricer, bestResponse);
  const ejection = new Ejection(search, bestResponse);
  const trace = (what: string) => process.env.TRACE && console.log(`${what} best=${search.best.toFixed(5)} now=${plan.maxUtilization().toFixed(5)} lb=${search.lowerBound.toFixed(5)} ch=${plan.changed.length} it=${budget.iterations} work=${(budget.work/1e6).toFixed(1)} t=${(performance.now()-budget.startedAt).toFixed(0)}`);
  budget.allow(0.9);
  descent.run(2, Infinity);
  trace("descent");
  let relaxation: Relaxation | undefined;
  const slice = Math.max(2e6, budget.work / 2);
  for (let cycle = 0; !search.isDone(); cycle++) {
    relaxation ??= new Relaxation(search, pricer);
    for (const end = budget.work + RLW * slice; budget.work < end && relaxation.isOpen() && !search.isDone(); ) relaxation.step();
    trace("relax");
    plan.restore();
    ejection.overload.forget();
    for (const end = budget.work + EJW * slice; budget.work < end && !search.isDone(); ) {
      const excess = search.best - search.floor();
      const limit = Math.max(search.floor(), search.best - excess * 0.05 ** random.fraction());
      if (!ejection.pursue(limit, end - budget.work)) break;
    }
    trace("eject");
    if (random.fraction() < REHEAT) descent.run(instance.maxSegments, 10 * 100 ** random.fraction());
    trace("reheat");
  }
  budget.allow(0.97);
  const trimmer = new Trimmer(search, ejection);
  trimmer.undoNeedless();
  trace("undo");
  trimmer.exchange(Math.max(TRIM0, TRIMW * budget.work));
  budget.allow(1);
  trimmer.undoNeedless();
  trace("trim");
}
