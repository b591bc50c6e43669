import type { Transport } from "#api";
import type { Service } from "../service.js";

/**
 * Connects callers to services, wherever they run. `bus-contract.fixture.ts` holds every adapter to this:
 * - A call ends as soon as it is cancelled or its deadline passes, and the handler's signal fires.
 * - A service that nobody serves is UNAVAILABLE.
 * - An error keeps its code and message.
 */
export interface Bus extends Transport {
  /** Resolves once calls reach the service. */
  serve(service: Service): Promise<void>;
  /** Cancels the calls in progress and refuses new ones. Services are closed by whoever made them. */
  close(): Promise<void>;
}
