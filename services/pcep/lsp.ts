import { mplsSid, type SidList } from "#network";
import {
  type Attributes,
  type EndPoints,
  type Ero,
  type LspEntry,
  type LspObject,
  NOT_A_LABEL,
  SEGMENT_ROUTING,
} from "#protocols/pcep";

/** What a PCC has reported of one LSP. With Segment Routing, an LSP is a candidate path of an SR Policy. */
export interface Lsp {
  readonly plspId: number;
  /** The symbolic path name. Unlike the PLSP-ID, it outlasts the session (RFC 8231, section 7.3.2). */
  readonly name: string | undefined;
  readonly endPoints: EndPoints | undefined;
  readonly ero: Ero;
  readonly attributes: Attributes;
  readonly isDelegated: boolean;
  /** The Create flag (RFC 8281, section 5.3.1). */
  readonly isPceInitiated: boolean;
  readonly isAdminUp: boolean;
  readonly isSegmentRouted: boolean;
  readonly operationalState: number;
}

/** An entry of a PCRpt that has its mandatory LSP object and ERO (RFC 8231, section 6.1). */
export type StateReport = LspEntry & { readonly lsp: LspObject; readonly ero: Ero };

/** The LSP after a state report. A PCC need not repeat its name, end-points, origin or path setup type. */
export function lspAfter(report: StateReport, known: Lsp | undefined): Lsp {
  const { srp, lsp, ero } = report;
  const hasOnlyLabels = ero.length > 0 && !ero.includes(NOT_A_LABEL);
  return {
    plspId: lsp.plspId,
    name: lsp.name ?? known?.name,
    endPoints: lsp.endPoints ?? report.endPoints ?? known?.endPoints,
    ero,
    attributes: report.attributes,
    isDelegated: lsp.isDelegated,
    isPceInitiated: lsp.isPceInitiated || known?.isPceInitiated === true,
    isAdminUp: lsp.isAdminUp,
    isSegmentRouted: srp?.setupType === SEGMENT_ROUTING || hasOnlyLabels || known?.isSegmentRouted === true,
    operationalState: lsp.operationalState,
  };
}

/** A PCC that does not know an LSP's endpoint reports zeros. */
export function endpointOf({ endPoints }: Lsp): string | undefined {
  return endPoints?.destination === "0.0.0.0" ? undefined : endPoints?.destination;
}

export function isSameEro(a: Ero, b: Ero): boolean {
  return a.length === b.length && a.every((label, at) => label === b[at]);
}

export function eroOf(sids: SidList): Ero {
  return sids.map(({ label }) => label);
}

/** Undefined if some subobject is not a label. */
export function sidListOf(ero: Ero): SidList | undefined {
  return ero.includes(NOT_A_LABEL) ? undefined : ero.map(mplsSid);
}

/** Leaves out the subobjects that are not labels. */
export function sidsIn(ero: Ero): SidList {
  return ero.filter((label) => label !== NOT_A_LABEL).map(mplsSid);
}
