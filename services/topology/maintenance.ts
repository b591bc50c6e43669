import { type Log, type Problems, repeat, STORE_FULL } from "#runtime";
import { COMMIT_WITHIN_MS, type Repository } from "./repository.js";

const CHECK_MS = 1_000;
/** Younger content may belong to an import that is still running. */
const ABANDONED_AFTER_MS = 3_600_000;
/** An import cannot go on in a full store, so only puts need be waited for. */
const ABANDONED_WHEN_FULL_MS = 2 * COMMIT_WITHIN_MS;

/** Deletes the content that crashes and failed imports left behind, and returns how many values that was. */
export async function sweep(repository: Repository, olderThanMs = ABANDONED_AFTER_MS): Promise<number> {
  const { keys, isCertain } = await repository.unusedContents();
  // A damaged record may yet be restored from a backup.
  return isCertain ? repository.garbage.sweep(keys, olderThanMs) : 0;
}

/** Runs the background work of the topology service until `signal` fires. */
export function maintain(repository: Repository, problems: Problems, log: Log, signal: AbortSignal): Promise<void> {
  repository.space.follow(signal).catch(() => {});
  let sweptAt = -Infinity;
  return repeat(CHECK_MS, signal, async () => {
    await repository.garbage.retryDeferred();
    await repository.space.check();
    const isFull = problems.has("service", STORE_FULL);
    if (performance.now() - sweptAt < (isFull ? ABANDONED_WHEN_FULL_MS / 10 : ABANDONED_AFTER_MS)) return;
    sweptAt = performance.now();
    try {
      const count = await sweep(repository, isFull ? ABANDONED_WHEN_FULL_MS : ABANDONED_AFTER_MS);
      if (count > 0) log.info({ count }, "deleted the content of interrupted writes");
    } catch (err) {
      if (!signal.aborted) log.error({ err }, "could not check the store for interrupted writes");
    }
  });
}
