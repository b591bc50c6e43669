// What to ask of a PCC, as pure functions of what it should have and what it has reported. `PccSession.request` sends.
import type { Ero } from "#protocols/pcep";
import { areDifferentEndpoints, type CandidatePath, type Progress } from "#queries/policy";
import { endpointOf, eroOf, isSameEro, type Lsp } from "./lsp.js";
import { expectedEro, type SentRequest, type SrpRequest } from "./srp-request.js";

/** With "done", the LSP is as it should be. With "wait" it is not, but there is nothing to ask for. */
export type Step = SrpRequest | { readonly kind: "done" } | { readonly kind: "wait" };

/** `lsp` is the one that has the path's name, and `last` the last request about it. */
export function stepToInstall(path: CandidatePath, lsp: Lsp | undefined, last: SentRequest | undefined): Step {
  const { name, headEnd, endpoint, color } = path;
  const ero = eroOf(path.sids);
  if (!lsp) {
    if (!headEnd || !endpoint) return { kind: "wait" };
    return { kind: "create", name, endPoints: { source: headEnd, destination: endpoint }, color, ero };
  }
  // An LSP that is being removed must be gone before it is created again, and a PCUpd cannot change its endpoint.
  const isBeingRemoved = last?.kind === "remove" && !last.refusal;
  if (isBeingRemoved || areDifferentEndpoints(endpointOf(lsp), endpoint)) return stepToRemove(lsp);
  return lsp.isDelegated ? stepToSteer(ero, lsp, last) : { kind: "reclaim", lsp };
}

/** A PCE may remove only an LSP that is delegated to it (RFC 8281, section 5.4). */
export function stepToRemove(lsp: Lsp | undefined): Step {
  if (!lsp) return { kind: "done" };
  return { kind: lsp.isDelegated ? "remove" : "reclaim", lsp };
}

/** For a delegated LSP (RFC 8231, section 5.8.3). An empty ERO says that there is no path (section 6.2). */
export function stepToSteer(ero: Ero, lsp: Lsp, last: SentRequest | undefined): Step {
  if (!isSameEro(expectedEro(lsp, last), ero)) return { kind: "update", lsp, ero };
  if (isSameEro(lsp.ero, ero)) return { kind: "done" };
  // FRRouting never confirms an empty ERO, so that is sent only once.
  return ero.length === 0 ? { kind: "wait" } : { kind: "update", lsp, ero };
}

/** `last` is the last request about the LSP, once `step` has been taken. */
export function progressAfter(step: Step, last: SentRequest | undefined): Progress {
  if (step.kind === "done") return { state: "done" };
  if (last?.refusal) return { state: "failed", reason: last.refusal };
  if (!last?.wasIgnored) return { state: "pending" };
  const hint = last.kind === "create" ? "; it may have a policy of its own with this colour and endpoint" : "";
  return { state: "failed", reason: `the router does not answer${hint}` };
}
