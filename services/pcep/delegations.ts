import type { Labels } from "#protocols/pcep";
import type { Model, Wish } from "../../packages/queries/policy/ted.js";
import { choose, type Outcome } from "../../packages/queries/policy/compute-paths.js";
import type { ReportedPath, Router } from "./pcc-session.js";
import { refusalOf, termsOf } from "./attributes.js";

/** A path to look after: what it needs, if that has to be searched for, and what to do with the answer. */
export interface Chore {
  readonly wish: Wish | undefined;
  finish(outcome: Outcome | undefined): void;
}

/** For a path that the router configured itself and has delegated. Its constraints are those of its report. */
export function delegatedChore(model: Model, router: Router, path: ReportedPath): Chore | undefined {
  const [source, destination] = [model.nodeAt(path.ends?.source), model.nodeAt(path.ends?.destination)];
  if (!path.isDelegated || !router.peer.stateful?.update) return undefined;
  if (!path.isSegmentRouted || refusalOf(path.attributes, Infinity))
    return { wish: undefined, finish: () => router.returnDelegation(path) };
  if (source === undefined || destination === undefined) return undefined;
  const wish = { source, destination, ...termsOf(path.attributes, router.maxSegments) };
  return {
    wish,
    finish(outcome) {
      // The router may have taken it back, or changed it, while the search ran.
      if (!outcome || outcome.kind === "unknown" || router.paths.get(path.id) !== path) return;
      // An empty route says that there is none.
      steer(router, path, choose(model, wish, router.expectedLabels(path), outcome) ?? []);
    },
  };
}

/** Returns whether the path has these labels already. FRRouting never confirms an empty route, so that is sent once. */
export function steer(router: Router, path: ReportedPath, labels: Labels): boolean {
  const isExpected = `${router.expectedLabels(path)}` === `${labels}`;
  const isThere = isExpected && `${path.labels}` === `${labels}`;
  if (!isThere && !(isExpected && labels.length === 0)) router.update(path, labels);
  return isThere;
}
