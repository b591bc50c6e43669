import { LIMITS } from "./limits.js";

/**
 * Values by head-end, endpoint and colour, which identify an SR Policy (RFC 9256, section 2.1). A look-up builds no
 * string, since it may be made for each of a million demands.
 */
export class PolicyMap<Value> {
  private readonly byEnds = new Map<number, Map<number, Value>>();

  get isEmpty(): boolean {
    return this.byEnds.size === 0;
  }

  get(headEnd: number, endpoint: number, color: number): Value | undefined {
    return this.byEnds.get(headEnd * LIMITS.nodes + endpoint)?.get(color);
  }

  set(headEnd: number, endpoint: number, color: number, value: Value): void {
    const ends = headEnd * LIMITS.nodes + endpoint;
    this.byEnds.set(ends, (this.byEnds.get(ends) ?? new Map<number, Value>()).set(color, value));
  }
}
