import typescript from "@rollup/plugin-typescript";
import { readFileSync } from "node:fs";
import { dts } from "rollup-plugin-dts";

const { dependencies, optionalDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const packages = Object.keys({ ...dependencies, ...optionalDependencies });
const external = (id) => id.startsWith("node:") || packages.some((name) => `${id}/`.startsWith(`${name}/`));
const libraries = { index: "src/index.ts", core: "src/core/index.ts" };

export default [
  {
    input: { ...libraries, cli: "src/cli/main.ts", "view-page": "src/lab/view/page/main.ts" },
    output: { dir: "build", chunkFileNames: "chunk-[name].js" },
    external,
    // `npm run typecheck` checks the types; doing it here too would triple the build time.
    plugins: [typescript({ noEmit: false, noCheck: true, outDir: "build" })],
  },
  {
    input: libraries,
    output: { dir: "build", chunkFileNames: "chunk-[name].d.ts" },
    external,
    plugins: [dts()],
  },
];
