import { expect, test } from "vitest";
import { mplsSid } from "#network";
import { ERRORS, METRIC, NO_ATTRIBUTES } from "#protocols/pcep";
import { progressAfter, stepToInstall, stepToRemove, stepToSteer } from "./decide.js";
import { decideDelegation } from "./delegations.js";
import { rejectionOf } from "./path-requests.js";
import { isDue } from "./srp-request.js";

const PATH = { name: "srte-p", headEnd: "192.0.2.1", color: 7, endpoint: "192.0.2.2", sids: [mplsSid(16)] };
const to = (destination) => ({ endPoints: { source: PATH.headEnd, destination } });
const lsp = (more = {}) => ({
  plspId: 1,
  name: "p",
  ...to(PATH.endpoint),
  ero: [16],
  attributes: NO_ATTRIBUTES,
  isDelegated: true,
  isSegmentRouted: true,
  ...more,
});
const sent = (kind, ero = [], more = {}) => ({ kind, ero, sentAtMs: 0, ...more });
const refused = { refusal: "no" };
const bounding = (type, value) => ({
  attributes: { ...NO_ATTRIBUTES, metrics: [{ type, value, isBound: true, isMandatory: true }] },
});

test.each([
  ["no LSP", undefined, undefined, "create"],
  ["the same ERO", lsp(), undefined, "done"],
  ["another ERO", lsp({ ero: [17] }), undefined, "update"],
  ["the same ERO, but a PCUpd to another under way", lsp(), sent("update", [17]), "update"],
  ["the same ERO, after a PCUpd to another was refused", lsp(), sent("update", [17], refused), "done"],
  ["no delegation", lsp({ isDelegated: false }), undefined, "reclaim"],
  ["another endpoint", lsp(to("192.0.2.9")), undefined, "remove"],
  ["an endpoint of zeros", lsp(to("0.0.0.0")), undefined, "done"],
  ["its removal under way", lsp(), sent("remove"), "remove"],
  ["its removal refused", lsp(), sent("remove", [], refused), "done"],
])("the step to install a path, with %s", (_, reported, last, expected) => {
  expect(stepToInstall(PATH, reported, last).kind).toBe(expected);
});

test.each([
  ["no LSP", undefined, "done"],
  ["a delegated LSP", lsp(), "remove"],
  ["one that is not delegated", lsp({ isDelegated: false }), "reclaim"],
])("the step to remove %s", (_, reported, expected) => {
  expect(stepToRemove(reported).kind).toBe(expected);
});

test.each([
  ["is sent", [], undefined, "update"],
  ["is not repeated", [], sent("update", []), "wait"],
  ["is repeated after a refusal", [], sent("update", [], refused), "update"],
  ["is the only one that is not repeated", [17], sent("update", [17]), "update"],
])("an empty ERO %s", (_, ero, last, expected) => {
  expect(stepToSteer(ero, lsp(), last).kind).toBe(expected);
});

test.each([
  ["a first request", "update", undefined, 0, true],
  ["a repeat", "update", sent("update", [16]), 29_999, false],
  ["a repeat of a refused one", "update", sent("update", [16], refused), 29_999, false],
  ["a repeat after 30 s", "update", sent("update", [16]), 30_000, true],
  ["another ERO", "update", sent("update", [17]), 0, true],
  ["a second creation with another ERO", "create", sent("create", [17]), 0, false],
  ["the same, after a refusal", "create", sent("create", [17], refused), 0, true],
])("whether %s is due", (_, kind, last, nowMs, expected) => {
  expect(isDue({ kind, ero: [16] }, last, nowMs)).toBe(expected);
});

test.each([
  ["done", sent("update", [], refused), { state: "done" }],
  ["update", sent("update"), { state: "pending" }],
  ["update", sent("update", [], refused), { state: "failed", reason: "no" }],
  ["update", sent("update", [], { wasIgnored: true }), { state: "failed", reason: "the router does not answer" }],
])("the progress after %s, with %j", (kind, last, expected) => {
  expect(progressAfter({ kind }, last)).toEqual(expected);
});

test.each([
  ["a delegated LSP", {}, true, "steer"],
  ["one that is not delegated", { isDelegated: false }, true, "ignore"],
  ["one on a PCC without the U flag", {}, false, "ignore"],
  ["one with this suite's prefix", { name: "srte-p" }, true, "ignore"],
  ["an RSVP-TE LSP", { isSegmentRouted: false }, true, "return"],
  ["one with a bound on loss", bounding(METRIC.loss, 1), true, "return"],
  ["one with any bound on its SID depth", bounding(METRIC.sidDepth, 200), true, "steer"],
])("the delegation of %s", (_, more, allowsUpdates, expected) => {
  expect(decideDelegation(lsp(more), allowsUpdates)).toBe(expected);
});

test.each([
  ["nothing unusual", {}, 4, undefined],
  ["RSVP-TE", { setupType: 0 }, 4, { code: ERRORS.unsupportedSetupType, endsSession: true }],
  ["no SR capability", {}, 0, { code: ERRORS.unsupportedSetupType, endsSession: true }],
  ["a fault", { fault: ERRORS.missingEndPoints }, 4, { code: ERRORS.missingEndPoints, endsSession: false }],
  ["both directions", { flags: 0x10 }, 4, { code: ERRORS.unsupportedParameter, endsSession: false }],
  ["a SID depth at the MSD", bounding(METRIC.sidDepth, 4), 4, undefined],
  ["one above it", bounding(METRIC.sidDepth, 5), 4, { code: ERRORS.msdAboveSession, endsSession: false }],
])("the PCErr for a PCReq with %s", (_, more, msd, expected) => {
  expect(rejectionOf({ id: 1, flags: 0, setupType: 1, attributes: NO_ATTRIBUTES, ...more }, msd)).toEqual(expected);
});
