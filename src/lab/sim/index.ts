export { builtInScenarios, loadScenario } from "./built-in.js";
export { type Scenario, checkScenario, standardOnly } from "./scenario.js";
export { type RadioTrace, traceScenario } from "./traces.js";
export { type SimCore, loadSimCore } from "./core.js";
