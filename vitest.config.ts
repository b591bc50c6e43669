import { defineConfig } from "vitest/config";

// Tests import the sources; worker threads and the command line run from `dist`.
export default defineConfig({
  ssr: { resolve: { conditions: ["srte-source"] } },
  test: { include: ["{packages,services,test}/**/*.test.ts"], testTimeout: 60_000, hookTimeout: 60_000 },
});
