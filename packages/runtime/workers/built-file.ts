import { createRequire } from "node:module";

/** The compiled form of a module, by its path from the repository's root. Threads cannot load TypeScript. */
export function builtFile(path: string): string {
  return createRequire(import.meta.url).resolve(`#built/${path}`);
}
