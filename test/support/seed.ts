import fc from "fast-check";

// The same cases on every run. Set SEED to try others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 24380) });

/** Options for `fc.assert` in a fuzz test. FUZZ_SCALE multiplies the number of runs. */
export const fuzzRuns = (runs: number) => ({ numRuns: Math.ceil(runs * Number(process.env.FUZZ_SCALE ?? 1)) });

/** A user's run is kept short. CI, or FULL=1, has the whole of each long test. */
export const isFullRun = Boolean(process.env.CI || process.env.FULL);
export const sized = (short: number, whole: number) => (isFullRun ? whole : short);
