import type { Router } from "#api";
import type { CandidatePath, HeadEnd, PathReport, Progress, Southbound, Ted } from "#queries/policy";
import { progressAfter, type Step, stepToInstall, stepToRemove } from "./decide.js";
import { endpointOf, sidListOf, sidsIn } from "./lsp.js";
import type { PccSession } from "./pcc-session.js";
import { expectedEro, isAwaited } from "./srp-request.js";

/** By the O field of the LSP object (RFC 8231, section 7.3). */
const OPERATIONAL_STATES = ["down", "up", "active", "going down", "going up"];

/** Installs the policy service's candidate paths as PCE-initiated LSPs (RFC 8281). */
export class PcepSouthbound implements Southbound {
  private readonly pccs: ReadonlyMap<string, PccSession>;
  private readonly headEndByPcc = new WeakMap<PccSession, HeadEnd>();
  private readonly listeners: ((headEnd: HeadEnd) => void)[] = [];

  /** `pccs` is the listener's live map. */
  constructor(pccs: ReadonlyMap<string, PccSession>) {
    this.pccs = pccs;
  }

  get sessionCount(): number {
    return this.pccs.size;
  }

  sessions(ted: Ted | undefined): Router[] {
    const all = [...this.pccs.values()];
    const nodeNames = new Map<PccSession, string>();
    if (ted) {
      for (const [node, pcc] of pccsByNode(ted, all)) nodeNames.set(pcc, ted.network.nodes.names[node]);
    }
    return all.map((pcc) => ({
      address: pcc.address,
      node: nodeNames.get(pcc) ?? "",
      synchronized: pcc.isSynchronized,
      maxSegments: pcc.msd < Infinity ? pcc.msd : undefined,
      paths: pcc.lsps.size,
      delegatedPaths: [...pcc.lsps.values()].filter(({ isDelegated }) => isDelegated).length,
    }));
  }

  headEnds(ted: Ted): ReadonlyMap<number, HeadEnd> {
    const synchronized = [...this.pccs.values()].filter(({ isSynchronized }) => isSynchronized);
    return new Map(Array.from(pccsByNode(ted, synchronized), ([node, pcc]) => [node, this.headEndOf(pcc)]));
  }

  onChange(listener: (headEnd: HeadEnd) => void): void {
    this.listeners.push(listener);
  }

  notifyChange(pcc: PccSession): void {
    for (const listener of this.listeners) listener(this.headEndOf(pcc));
  }

  private headEndOf(pcc: PccSession): HeadEnd {
    const headEnd = this.headEndByPcc.get(pcc) ?? new PccHeadEnd(pcc);
    this.headEndByPcc.set(pcc, headEnd);
    return headEnd;
  }
}

/** A PCC is the node whose address it connects from. Failing that, it is the source that it reports, if no other PCC is. */
function pccsByNode(ted: Ted, pccs: readonly PccSession[]): Map<number, PccSession> {
  const byReportedSource = new Map<number, PccSession>();
  const byAddress = new Map<number, PccSession>();
  for (const pcc of pccs) {
    const node = ted.nodeAt(pcc.address);
    const source = ted.nodeAt(pcc.reportedSource);
    if (node !== undefined) byAddress.set(node, pcc);
    else if (source !== undefined) byReportedSource.set(source, pcc);
  }
  return new Map([...byReportedSource, ...byAddress]);
}

class PccHeadEnd implements HeadEnd {
  readonly msd: number;
  readonly acceptsPolicies: boolean;
  private readonly pcc: PccSession;

  constructor(pcc: PccSession) {
    const { stateful } = pcc.open;
    this.pcc = pcc;
    this.msd = pcc.msd;
    // The U flag (RFC 8231, section 7.1.1), the I flag (RFC 8281, section 4.1) and the SR capability.
    this.acceptsPolicies = stateful?.update === true && stateful.instantiate && pcc.msd > 0;
  }

  install(path: CandidatePath): Progress {
    const lsp = this.pcc.lspNamed(path.name);
    const key = lsp?.plspId ?? path.name;
    return this.take(stepToInstall(path, lsp, this.pcc.lastRequest(key)), key);
  }

  withdraw(name: string): Progress {
    const lsp = this.pcc.lspNamed(name);
    return this.take(stepToRemove(lsp), lsp?.plspId ?? name);
  }

  forgetRefusal(name: string): void {
    this.pcc.forgetRefusal(this.pcc.lspNamed(name)?.plspId ?? name);
  }

  report(name: string): PathReport {
    const { pcc } = this;
    const lsp = pcc.lspNamed(name);
    const held = lsp && {
      endpoint: endpointOf(lsp),
      isFromController: lsp.isPceInitiated,
      sids: sidsIn(lsp.ero),
      expectedSids: sidListOf(expectedEro(lsp, pcc.lastRequest(lsp.plspId))),
      operational: OPERATIONAL_STATES[lsp.operationalState] ?? "",
    };
    return { held, isBeingCreated: isAwaited(pcc.lastRequest(name), performance.now()) };
  }

  private take(step: Step, plspIdOrName: number | string): Progress {
    this.pcc.request(step);
    return progressAfter(step, this.pcc.lastRequest(plspIdOrName));
  }
}
