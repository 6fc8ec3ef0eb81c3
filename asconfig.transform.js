// Runs Binaryen's own optimiser before asc's. Together with the choices below, that saves a kilobyte.
export default class Shrink {
  afterCompile(module) {
    // Folds small constants into the offsets of loads and stores. That is safe, since no address wraps around 4 GiB.
    this.binaryen.setLowMemoryUnused(true);
    // Binaryen takes these for too small to call, but each copy is longer than a call, and there are many.
    for (const getter of ["Session#get:longAgo", "Session#get:message", "Session#get:queue", "Outbox#get:fields"]) {
      this.binaryen.setPassArgument("no-inline", `*/${getter}`);
      module.runPasses(["no-inline"]);
    }
    this.binaryen.setOptimizeLevel(2);
    this.binaryen.setShrinkLevel(1);
    module.optimize();
    // Rebuilds the nested blocks that asc makes of `&&`, `||` and `switch`.
    module.runPasses(["flatten", "rereloop"]);
    module.optimize();
  }
}
