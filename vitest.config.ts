import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** Only `--mode <name>` runs these: the first is slow, the second needs an npm registry, and the third root. */
const APART: Record<string, { include: string[]; timeout: number }> = {
  system: { include: ["test/system/**/*.test.ts", "test/fault-test/short.test.ts"], timeout: 60_000 },
  packaging: { include: ["test/packaging/**/*.test.ts"], timeout: 600_000 },
  lab: { include: ["test/lab/**/*.test.ts"], timeout: 600_000 },
};

/** These start no server, so their files can share a process, its modules and its optimized code. */
const LIBRARIES = "packages/{evaluate,formats,generate,network,routing,solvers}/**/*.test.ts";

const timeouts = (ms: number) => ({ testTimeout: ms, hookTimeout: ms });

// Tests import the sources; worker threads and the command line run from `dist`.
export default defineConfig(({ mode }) => ({
  ssr: { resolve: { conditions: ["srte-source"] } },
  test:
    mode in APART
      ? // One file at a time: each runs many processes, and some measure how soon a fault is noticed.
        { include: APART[mode].include, fileParallelism: false, ...timeouts(APART[mode].timeout) }
      : {
          // The default keeps a core free, which is half of a small machine.
          maxWorkers: availableParallelism(),
          ...timeouts(60_000),
          projects: [
            {
              extends: true,
              test: {
                name: "isolated",
                include: ["{packages,services,test}/**/*.test.ts"],
                exclude: [LIBRARIES, ...Object.values(APART).flatMap(({ include }) => include)],
              },
            },
            { extends: true, test: { name: "libraries", include: [LIBRARIES], isolate: false } },
          ],
        },
}));
