import type { Problem } from "#api";

/** "service" makes a process not ready. The others concern one network, and leave the rest working. */
export type ProblemKind = "service" | "reaction" | "rules" | "damage";

/** The subject of the "service" problem that has a metric of its own. */
export const STORE_FULL = "store full";

const MAX_MESSAGE_LENGTH = 500;

/** What is wrong in this process now. Readiness, the status and the metrics all read it. */
export class Problems {
  private readonly byKey = new Map<string, Problem>();

  /** Undefined clears the problem. Returns whether anything changed, so that its caller can log it once. */
  set(kind: ProblemKind, subject: string, text: string | undefined): boolean {
    const key = `${kind} ${subject}`;
    const message = text?.slice(0, MAX_MESSAGE_LENGTH);
    const hasChanged = this.byKey.get(key)?.message !== message;
    if (message === undefined) this.byKey.delete(key);
    else this.byKey.set(key, { kind, subject, message });
    return hasChanged;
  }

  has(kind: ProblemKind, subject: string): boolean {
    return this.byKey.has(`${kind} ${subject}`);
  }

  of(...kinds: ProblemKind[]): Problem[] {
    return [...this.byKey.values()].filter((problem) => kinds.some((kind) => kind === problem.kind));
  }
}
