import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** An outside evaluator. What its readers return is its own business. */
export interface Reference {
  readTopology(file: string): unknown;
  readDemands(file: string, network: unknown): unknown;
  scorePlan(network: unknown, demands: unknown, result: { routes: readonly unknown[] }): number;
  scoreFronts?(
    network: unknown,
    paths: readonly unknown[],
    sources: readonly string[],
    maxSegments: number,
    maxDelayUs: number,
  ): { false: number; extra: number; missing: number };
}

export async function loadReference(path: string): Promise<Reference> {
  const module: Reference = await import(pathToFileURL(resolve(path)).href);
  for (const name of ["readTopology", "readDemands", "scorePlan"] as const) {
    if (typeof module[name] !== "function") throw new Error(`${path} does not export the function ${name}`);
  }
  return module;
}

/** Collects wrong results. The run goes on, so that one run shows them all, and fails at its end. */
export class Audit {
  readonly reference: Reference | undefined;
  readonly failures: string[] = [];
  checks = 0;
  private readonly onFailure: (message: string) => void;

  constructor(reference: Reference | undefined, onFailure: (message: string) => void) {
    this.reference = reference;
    this.onFailure = onFailure;
  }

  /** `verify` throws if the result is wrong. */
  check(subject: string, verify: () => void): void {
    this.checks++;
    try {
      verify();
    } catch (caught) {
      const message = `${subject}: ${caught instanceof Error ? caught.message : caught}`;
      this.failures.push(message);
      this.onFailure(message);
    }
  }
}
