import { type Call, isWrite, type Writers } from "../history.js";
import { linkOf, MAX_CAPACITY_MBPS } from "../values.js";
import { EMPTY, step } from "./model.js";
import { type Violation, violatedBy } from "./violation.js";

const ROUNDING_MBPS = 1e-6;

/** The reservations in each list of one network fit the links, as those were in the revision that the list names. */
export function checkCapacity(calls: readonly Call[]): Violation[] {
  const revisions = knownRevisions(calls);
  const oversubscribed = calls.filter(({ answer }) =>
    Object.entries(answer?.loadsMbps ?? {}).some(([link, loadMbps]) => {
      const writer = revisions.get(answer?.revision ?? 0)?.[link];
      return loadMbps > roomMbps(link, writer) + ROUNDING_MBPS;
    }),
  );
  return violatedBy(oversubscribed, "oversubscribed", "the reservations on a link exceed its capacity");
}

function roomMbps(link: string, writer: number | undefined): number {
  if (writer === undefined) return MAX_CAPACITY_MBPS;
  const { down, capacityMbps = 0 } = linkOf(link, writer);
  return down ? 0 : capacityMbps;
}

/** The writers of each revision's links, as far as reads and acknowledged writes tell. */
function knownRevisions(calls: readonly Call[]): Map<number, Writers> {
  const revisionOf = ({ answer }: Call) => answer?.revision ?? 0;
  const known = calls.filter(({ request, answer }) => answer && "series" in request && request.series === "topology");
  const revisions = new Map<number, Writers>();
  for (const call of known.sort((a, b) => revisionOf(a) - revisionOf(b))) {
    const revision = revisionOf(call);
    const topology = { revision: revision - 1, writers: revisions.get(revision - 1) ?? {} };
    const result = isWrite(call) ? step({ ...EMPTY, topology }, call) : undefined;
    const written = result && "state" in result ? result.state.topology.writers : call.answer?.writers;
    revisions.set(revision, { ...revisions.get(revision), ...written });
  }
  return revisions;
}
