// Runs Binaryen's own optimiser before asc's. Together with the two choices below, that saves a kilobyte.
export default class Shrink {
  afterCompile(module) {
    // Folds small constants into the offsets of loads and stores. That is safe, since no address wraps around 4 GiB.
    this.binaryen.setLowMemoryUnused(true);
    this.binaryen.setOptimizeLevel(2);
    this.binaryen.setShrinkLevel(1);
    module.optimize();
    // Rebuilds the nested blocks that asc makes of `&&`, `||` and `switch`.
    module.runPasses(["flatten", "rereloop"]);
    module.optimize();
  }
}
