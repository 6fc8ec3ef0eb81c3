import { delimiter } from "node:path";
import { defineConfig } from "vitest/config";

// Tests of the system's wabt must not find npm's, which the build uses.
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes("node_modules"))
  .join(delimiter);

const shared = { env: { PATH }, testTimeout: 60_000, hookTimeout: 120_000, setupFiles: ["test/support/seed.ts"] };

/** These replace a module, and so cannot share their modules with other files. */
const mocking = ["test/lte/server.test.ts", "test/media/codecs.test.ts"];

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...shared,
          name: "logic",
          maxWorkers: "100%",
          // Loading and warming up the code afresh for each file would take a third of the time.
          isolate: false,
          include: ["test/**/*.test.ts"],
          exclude: ["test/**/*.live.test.ts", ...mocking],
        },
      },
      { test: { ...shared, name: "mocking", maxWorkers: "100%", include: mocking } },
      // These run in real time, so each gets the machine to itself.
      {
        test: {
          ...shared,
          name: "live",
          include: ["test/**/*.live.test.ts"],
          fileParallelism: false,
          maxConcurrency: 3,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
