/** Binaryen takes these for too small to call, but each copy is longer than a call, and there are many. */
const NEVER_INLINED = [
  ...["longAgo", "message", "queue", "outbox", "ssrc", "configuredLimit"].map((getter) => `Session#get:${getter}`),
  "Outbox#get:fields",
  "Message#get:queuePosition",
  "Message#bytes",
  "knowledge/peerOf",
  "participant/actions/enter",
];

// Runs Binaryen's own optimiser before asc's. Together with the choices below, that saves a kilobyte.
export default class Shrink {
  afterCompile(module) {
    // Folds small constants into the offsets of loads and stores. That is safe, since no address wraps around 4 GiB.
    this.binaryen.setLowMemoryUnused(true);
    for (const name of NEVER_INLINED) {
      this.binaryen.setPassArgument("no-inline", `*/${name}`);
      module.runPasses(["no-inline"]);
    }
    this.binaryen.setAlwaysInlineMaxSize(4);
    this.binaryen.setOptimizeLevel(2);
    this.binaryen.setShrinkLevel(2);
    module.optimize();
    // Rebuilds the nested blocks that asc makes of `&&`, `||` and `switch`.
    module.runPasses(["flatten", "rereloop"]);
    module.optimize();
  }
}
