import { writeFileSync } from "node:fs";
import { join } from "node:path";

/** An environment in which the AMR-WB encoder does not load: an empty file in `folder` is found before it. */
export function withoutAmrWb(folder: string) {
  for (const suffix of ["so.0", "0.dylib"]) writeFileSync(join(folder, `libvo-amrwbenc.${suffix}`), "");
  return { ...process.env, LD_LIBRARY_PATH: folder, DYLD_LIBRARY_PATH: folder };
}
