import typescript from "@rollup/plugin-typescript";
import { transform } from "esbuild";
import { chmodSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { dts } from "rollup-plugin-dts";

const { dependencies, optionalDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const packages = Object.keys({ ...dependencies, ...optionalDependencies });
const external = (id) => id.startsWith("node:") || packages.some((name) => `${id}/`.startsWith(`${name}/`));
const libraries = { index: "src/index.ts", core: "src/core/index.ts" };

/** Comments and indentation are half of the bundle. Names stay, for stack traces. */
const withoutSpace = {
  name: "without-space",
  renderChunk: async (code) =>
    (await transform(code, { minifyWhitespace: true, lineLimit: 120, charset: "utf8" })).code,
};

const executable = { name: "executable", writeBundle: () => chmodSync("build/cli.js", 0o755) };

// A chunk of an earlier build would be packed too.
for (const name of readdirSync("build")) if (name.startsWith("chunk-")) rmSync(`build/${name}`);

export default [
  {
    input: { ...libraries, cli: "src/cli/main.ts", "view-page": "src/lab/view/page/main.ts" },
    output: { dir: "build", chunkFileNames: "chunk-[name].js" },
    external,
    // `npm run typecheck` checks the types; doing it here too would triple the build time.
    plugins: [typescript({ noEmit: false, noCheck: true, outDir: "build" }), withoutSpace, executable],
  },
  {
    input: libraries,
    output: { dir: "build", chunkFileNames: "chunk-[name].d.ts" },
    external,
    plugins: [dts()],
  },
];
