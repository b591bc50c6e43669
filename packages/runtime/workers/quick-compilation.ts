import { setFlagsFromString } from "node:v8";

/**
 * Makes V8 compile hot loops sooner, for the whole process. Node 20 has one slow optimizing compiler, and a search
 * that lasts a few hundred milliseconds spends most of them waiting for it. Later versions have a quick tier too.
 */
export function preferQuickCompilation(): void {
  if (!process.versions.node.startsWith("20.")) return;
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=200");
  setFlagsFromString("--no-turbo-loop-peeling");
}
