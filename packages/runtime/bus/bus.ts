import {
  HoldServiceDefinition,
  type Problem,
  type Replica,
  RevisionServiceDefinition,
  RollbackStoreServiceDefinition,
  SERVICES,
  TableServiceDefinition,
  type Transport,
} from "#api";
import { SrteError } from "#network";
import type { Service } from "../service.js";
import type { ProcessStatus } from "./process-status.js";

/**
 * Connects callers to services, wherever they run. `bus-contract.fixture.ts` holds every adapter to this:
 * - A call ends as soon as it is cancelled or its deadline passes, and the handler's signal fires.
 * - A service that nobody serves is UNAVAILABLE.
 * - An error keeps its code and message.
 * - `confirmWanted` fails in the handler of a call that was given up, and in those of the calls made for it.
 */
export interface Bus extends Transport {
  readonly status: ProcessStatus;
  readonly isConnected: boolean;
  /** The store may have been replaced during an outage, so whatever was read before this last changed is void. */
  readonly reconnects: number;
  /** How many live processes serve it, this one included. */
  replicaCount(service: string): number;
  /** The reactions that cannot run or cannot meet their rules, in every live process. */
  reactionProblems(): Problem[];
  /** Resolves once calls reach the service. */
  serve(service: Service): Promise<void>;
  /** Every process on the bus that has a role. */
  replicas(): Promise<Replica[]>;
  /** Takes no more calls from other processes, and gives those in progress this long to finish. */
  drain(limitMs: number): Promise<void>;
  /** Cancels the calls in progress and refuses new ones. Services are closed by whoever made them. */
  close(): Promise<void>;
}

export function busClosed(): SrteError {
  return new SrteError("CANCELLED", "the suite was closed");
}

export function shuttingDown(): SrteError {
  return new SrteError("UNAVAILABLE", "the server is shutting down");
}

/** Internal services that the topology service provides. Messages for users name it in their place. */
const PARTS_OF_TOPOLOGY: readonly string[] = [
  HoldServiceDefinition.fullName,
  RevisionServiceDefinition.fullName,
  RollbackStoreServiceDefinition.fullName,
  TableServiceDefinition.fullName,
];

export function notRunning(service: string): SrteError {
  const name = PARTS_OF_TOPOLOGY.includes(service) ? SERVICES.topology.fullName : service;
  return new SrteError("UNAVAILABLE", `${name} is not running in this suite`);
}
