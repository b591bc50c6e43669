import type { ViolationKind } from "./checker/violation.js";
import type { RunOptions } from "./run.js";

export interface ReleasedFault {
  readonly title: string;
  readonly violation: ViolationKind;
  readonly run: RunOptions;
}

/**
 * Three faults of release 0.1.0, which show that the test can fail. Each run leaves out what would set off the other
 * two, since a run ends at a hang, and the search in a network ends at its first violation.
 */
export const RELEASED_FAULTS: readonly ReleasedFault[] = [
  {
    title: "Two demand puts at once deadlock the topology service",
    violation: "hang",
    run: {
      deployment: "embedded",
      seed: 1,
      calls: 400,
      faults: 0,
      actions: ["update-network", "put-demands", "get-network"],
      boundMs: 15_000,
    },
  },
  {
    title: "A replica that wakes up undoes later writes",
    violation: "late-commit",
    run: {
      deployment: "nats",
      seed: 1,
      calls: 400,
      faults: 4,
      actions: ["put-network", "delete-and-put", "put-medium-demands"],
      faultKinds: ["long-freeze"],
      targets: ["topology-1"],
      boundMs: 15_000,
    },
  },
  {
    title: "A refused write destroys a network",
    violation: "lost-write",
    run: {
      deployment: "nats",
      seed: 1,
      calls: 400,
      faults: 1,
      actions: ["update-network", "get-network"],
      faultKinds: ["fill"],
      boundMs: 15_000,
    },
  },
];
