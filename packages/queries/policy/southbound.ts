import type { Router } from "#api";
import type { SidList } from "#network";
import type { Ted } from "./ted.js";

/** Starts the name of every candidate path that this suite installs. The policy's name follows it. */
export const PATH_NAME_PREFIX = "srte-";

/**
 * A protocol that puts SR Policies on routers. The policy service decides what a head-end should hold, and a southbound
 * knows how to tell it. `southbound-contract.fixture.ts` holds every southbound to the rules in this file.
 */
export interface Southbound {
  readonly sessionCount: number;
  /** Every session, ready or not. Without a TED, none has a node. */
  sessions(ted: Ted | undefined): Router[];
  /** By node: the head-ends whose reports are complete. Each stays the same object for as long as its session lasts. */
  headEnds(ted: Ted): ReadonlyMap<number, HeadEnd>;
  /** Calls `listener` when a head-end becomes ready, when its session ends, and when one of its reports may differ. */
  onChange(listener: (headEnd: HeadEnd) => void): void;
}

/**
 * One router, for one session. `install` and `withdraw` never wait: each takes the next step, if one is due, and says
 * how far the change has come. The caller repeats them after each change, and the southbound sends no needless repeat.
 */
export interface HeadEnd {
  /** The Maximum SID Depth that the session announced; Infinity for no limit. */
  readonly msd: number;
  readonly acceptsPolicies: boolean;
  /** Creates the path, or changes the one that has its name. */
  install(path: CandidatePath): Progress;
  /** Removes the path. That is done once `report` has no path of this name. */
  withdraw(name: string): Progress;
  /** Lets the next `install` or `withdraw` repeat at once a request that the router has refused, if it would hold that back. */
  forgetRefusal?(name: string): void;
  report(name: string): PathReport;
}

/** A candidate path with one segment list (RFC 9256, section 2.2), and the identity of its policy (section 2.1). */
export interface CandidatePath {
  readonly name: string;
  /** Undefined, as is `endpoint`, if the node has lost its address. The path can then be changed, but not created. */
  readonly headEnd: string | undefined;
  readonly color: number;
  readonly endpoint: string | undefined;
  readonly sids: SidList;
}

export type Progress = { readonly state: "done" | "pending" } | { readonly state: "failed"; readonly reason: string };

/** What a southbound knows of one name on a head-end. A protocol that confirms nothing reports what it has sent. */
export interface PathReport {
  readonly held: HeldPath | undefined;
  /** The head-end was asked to create the path, and may yet do so. */
  readonly isBeingCreated: boolean;
}

/** A candidate path on a head-end. It may be anyone's, whatever its name. */
export interface HeldPath {
  /** Undefined if the head-end does not say. */
  readonly endpoint: string | undefined;
  /** The head-end says that a controller created the path, rather than its own configuration. */
  readonly isFromController: boolean;
  /** Hops that are not SIDs are left out. */
  readonly sids: SidList;
  /** Its SID list once the head-end has caught up with `install`. Undefined if some hop is not a SID. */
  readonly expectedSids: SidList | undefined;
  /** The head-end's word for the path's state, such as "up". Empty if it has none. */
  readonly operational: string;
}

/** False if either endpoint is not known. */
export function areDifferentEndpoints(one: string | undefined, other: string | undefined): boolean {
  return one !== undefined && other !== undefined && one !== other;
}
