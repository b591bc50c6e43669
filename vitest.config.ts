import { defineConfig } from "vitest/config";

/** Only `--mode packaging` and `--mode lab` run these: the first needs an npm registry, and the second root. */
const APART = ["packaging", "lab"];

// Tests import the sources; worker threads and the command line run from `dist`.
export default defineConfig(({ mode }) => ({
  ssr: { resolve: { conditions: ["srte-source"] } },
  test: APART.includes(mode)
    ? { include: [`test/${mode}/**/*.test.ts`], testTimeout: 600_000, hookTimeout: 600_000 }
    : {
        include: ["{packages,services,test}/**/*.test.ts"],
        exclude: APART.map((folder) => `test/${folder}/**`),
        testTimeout: 60_000,
        hookTimeout: 60_000,
      },
}));
