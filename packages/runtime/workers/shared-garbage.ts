import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const COLLECT_AFTER_BYTES = 48 * 2 ** 20;

let droppedBytes = 0;
let collect: (() => void) | undefined;

/**
 * Tells this thread that it has let go of shared memory. V8 does not count such memory as a reason to collect, so a
 * quiet thread would keep all that it was ever sent.
 */
export function droppedSharedMemory(bytes: number): void {
  droppedBytes += bytes;
  if (droppedBytes < COLLECT_AFTER_BYTES) return;
  droppedBytes = 0;
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  setImmediate(collect);
}
