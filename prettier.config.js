import plugin from "assemblyscript-prettier";

// The plugin breaks the line before a decorator, which leaves a second blank line above it.
const printer = plugin.printers["as-estree"];
const printComment = (...args) => {
  const printed = printer.printComment(...args);
  return Array.isArray(printed) && /^@/.test(printed.at(-1)) ? printed.at(-1) : printed;
};
const assemblyScript = { ...plugin, printers: { "as-estree": { ...printer, printComment } } };

export default {
  printWidth: 120,
  overrides: [{ files: ["assembly/**/*.ts", "test/assembly/**/*.ts"], options: { plugins: [assemblyScript] } }],
};
