import { defineConfig } from "vitest/config";

/** These install the package from a registry and take minutes, so only `--mode packaging` runs them. */
const PACKAGING = "test/packaging/**/*.test.ts";

// Tests import the sources; worker threads and the command line run from `dist`.
export default defineConfig(({ mode }) => ({
  ssr: { resolve: { conditions: ["srte-source"] } },
  test:
    mode === "packaging"
      ? { include: [PACKAGING], testTimeout: 600_000, hookTimeout: 600_000 }
      : {
          include: ["{packages,services,test}/**/*.test.ts"],
          exclude: [PACKAGING],
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
}));
