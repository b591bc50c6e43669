import { defineConfig } from "vitest/config";

/** Only `--mode <name>` runs these: the first is slow, the second needs an npm registry, and the third root. */
const APART: Record<string, { include: string[]; timeout: number }> = {
  system: { include: ["test/system/**/*.test.ts", "test/fault-test/short.test.ts"], timeout: 60_000 },
  packaging: { include: ["test/packaging/**/*.test.ts"], timeout: 600_000 },
  lab: { include: ["test/lab/**/*.test.ts"], timeout: 600_000 },
};

// Tests import the sources; worker threads and the command line run from `dist`.
export default defineConfig(({ mode }) => {
  const { include, timeout } = APART[mode] ?? { include: ["{packages,services,test}/**/*.test.ts"], timeout: 60_000 };
  return {
    ssr: { resolve: { conditions: ["srte-source"] } },
    test: {
      include,
      exclude: mode in APART ? [] : Object.values(APART).flatMap((suite) => suite.include),
      testTimeout: timeout,
      hookTimeout: timeout,
    },
  };
});
