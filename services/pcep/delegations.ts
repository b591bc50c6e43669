import {
  chooseSidList,
  computePaths,
  PATH_NAME_PREFIX,
  type PathRequirements,
  type PathResult,
  ReconcileLoop,
  type Round,
  type Ted,
} from "#queries/policy";
import { followForever, Pacer, watchNewestVersion } from "#runtime";
import { errorForAttributes, requirementsOf } from "./attributes.js";
import { stepToSteer } from "./decide.js";
import type { Dependencies } from "./dependencies.js";
import { eroOf, type Lsp, sidListOf } from "./lsp.js";
import type { PccSession } from "./pcc-session.js";
import { expectedEro } from "./srp-request.js";

interface LspTask {
  readonly pcc: PccSession;
  readonly lsp: Lsp;
  readonly requirements: PathRequirements;
}

/** What to do with an LSP that a PCC has reported. */
export function decideDelegation(lsp: Lsp, allowsUpdates: boolean): "ignore" | "return" | "steer" {
  // An LSP with this suite's prefix belongs to an SR Policy. If that is gone, so are its constraints: leave it alone.
  if (!lsp.isDelegated || !allowsUpdates || lsp.name?.startsWith(PATH_NAME_PREFIX)) return "ignore";
  // A bound on the SID depth above the session's MSD is no error here: the lower of the two applies.
  const canBeHonoured = lsp.isSegmentRouted && !errorForAttributes(lsp.attributes, Infinity);
  return canBeHonoured ? "steer" : "return";
}

/** Keeps the LSPs that PCCs configured and delegated (RFC 8231, section 5.7) within the constraints that they report. */
export class Delegations {
  private readonly deps: Dependencies;
  private readonly pccs: ReadonlyMap<string, PccSession>;
  private readonly loop: ReconcileLoop<PccSession>;

  /** `pccs` is the listener's live map. */
  constructor(deps: Dependencies, pccs: ReadonlyMap<string, PccSession>) {
    this.deps = deps;
    this.pccs = pccs;
    this.loop = new ReconcileLoop({
      log: deps.log,
      subject: "the delegated paths",
      loadTed: deps.loadTed,
      isIdle: () => pccs.size === 0,
      reconcile: (round) => this.reconcile(round),
    });
  }

  markDirty(pcc: PccSession): void {
    this.loop.markDirty(pcc);
  }

  async run(signal: AbortSignal): Promise<void> {
    const { bus, log, network } = this.deps;
    const watch = () => watchNewestVersion(bus, network, signal);
    await Promise.all([
      this.loop.run(signal),
      followForever("the network", watch, () => this.loop.wake(), signal, log),
    ]);
  }

  private async reconcile({ ted, options, isDirty }: Round<PccSession>): Promise<void> {
    const { bus, log } = this.deps;
    const tasks: LspTask[] = [];
    for (const pcc of this.pccs.values()) {
      if (!pcc.isSynchronized || !isDirty(pcc)) continue;
      for (const lsp of pcc.lsps.values()) {
        const decision = decideDelegation(lsp, pcc.open.stateful?.update === true);
        if (decision === "return") pcc.request({ kind: "return-delegation", lsp });
        if (decision !== "steer") continue;
        const requirements = requirementsOf(ted, lsp, pcc.msd);
        if (requirements) tasks.push({ pcc, lsp, requirements });
      }
    }
    const queries = tasks.map(({ requirements }) => requirements);
    const results = await computePaths(bus, ted, queries, options);
    const pacer = new Pacer(options);
    for (const [at, task] of tasks.entries()) {
      if (pacer.isDue()) await pacer.pause();
      try {
        steer(ted, task, results[at]);
      } catch (err) {
        // What one PCC reports must not hold up the others.
        log.error({ err, peer: task.pcc.address, plspId: task.lsp.plspId }, "cannot reconcile a delegated path");
      }
    }
  }
}

function steer(ted: Ted, { pcc, lsp, requirements }: LspTask, best: PathResult): void {
  // The PCC may have revoked the delegation, or changed the LSP, during the search.
  if (best.kind === "unknown" || pcc.lsps.get(lsp.plspId) !== lsp) return;
  const last = pcc.lastRequest(lsp.plspId);
  const sids = chooseSidList(ted, requirements, sidListOf(expectedEro(lsp, last)), best);
  const step = stepToSteer(eroOf(sids ?? []), lsp, last);
  pcc.request(step);
}
