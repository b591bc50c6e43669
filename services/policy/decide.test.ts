import { expect, test } from "vitest";
import { PolicyState } from "#api";
import { mplsSid } from "#network";
import { decide } from "./decide.js";

const sids = [mplsSid(16_002)];
const path = { name: "srte-p", headEnd: "192.0.2.1", color: 7, endpoint: "192.0.2.2" };
const DESIRED = {
  row: { initiated: true, deleting: false },
  path,
  selection: { kind: "path", sids },
  hasPredecessor: false,
};
const REPORTED = { held: undefined, isBeingCreated: false, acceptsPolicies: true };

const unclaimed = { row: { initiated: false, deleting: false } };
const deleted = { row: { initiated: true, deleting: true } };
const noPath = { selection: { kind: "none", reason: "too slow" } };
const noAddress = { path: { ...path, endpoint: undefined } };
const holding = (more = {}) => ({ held: { endpoint: path.endpoint, isFromController: true, sids, ...more } });
const foreign = holding({ endpoint: "192.0.2.9", isFromController: false });

test.each([
  ["claims a new path before it creates it", unclaimed, {}, "claim PENDING"],
  ["installs a claimed path", {}, {}, "install"],
  ["keeps installing one that is held", {}, holding(), "install"],
  ["waits for a predecessor to be withdrawn", { hasPredecessor: true }, {}, "claim PENDING"],
  ["goes on steering a held path beside a predecessor", { hasPredecessor: true }, holding(), "install"],
  ["creates nothing without an address", noAddress, {}, "claim FAILED"],
  ["still steers a held path without an address", noAddress, holding(), "install"],
  ["leaves a path that the row never claimed", unclaimed, holding(), "wait FAILED"],
  ["leaves a router's own path that leads elsewhere", {}, foreign, "wait FAILED"],
  ["takes a path with its endpoint, whoever created it", {}, holding({ isFromController: false }), "install"],
  ["moves a controller's path to a new endpoint", {}, holding({ endpoint: "192.0.2.9" }), "install"],
  ["asks nothing of a router that takes no policies", {}, { acceptsPolicies: false }, "wait FAILED"],
  ["keeps a path when the best is unknown", { selection: { kind: "unknown" } }, holding(), "wait FAILED"],
  ["withdraws a path that no list fits", noPath, holding(), "withdraw NO_PATH"],
  ["has nothing to withdraw if none is held", noPath, {}, "wait NO_PATH"],
  ["withdraws a deleted policy", deleted, holding(), "withdraw DELETING"],
  ["keeps its row while its creation is under way", deleted, { isBeingCreated: true }, "wait DELETING"],
  ["forgets it once it is gone", deleted, {}, "forget"],
  ["forgets it without touching a router's own path", deleted, foreign, "forget"],
])("it %s", (_, desired, reported, expected) => {
  const { kind, status } = decide({ ...DESIRED, ...desired }, { ...REPORTED, ...reported });
  expect(status ? `${kind} ${PolicyState[status.state].replace("POLICY_STATE_", "")}` : kind).toBe(expected);
});
