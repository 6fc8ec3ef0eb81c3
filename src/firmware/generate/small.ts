import binaryen from "assemblyscript/binaryen";

/**
 * The module with the two exports from which WAMR learns where the constants end. It then gives the module only as
 * much memory as the host asks for, rather than a page. A host written for a whole page would break on that.
 */
export function withMemoryMarks(bytes: Uint8Array, memoryStart: number): Uint8Array {
  const module = binaryen.readBinary(bytes);
  module.setFeatures(binaryen.Features.MVP);
  // WAMR rounds the first up to 16, and ignores both if it then lies above the second.
  const mark = Math.ceil(memoryStart / 16) * 16;
  for (const name of ["__data_end", "__heap_base"]) {
    module.addGlobal(name, binaryen.i32, false, module.i32.const(mark));
    module.addGlobalExport(name, name);
  }
  return module.emitBinary();
}
