import tseslint from "typescript-eslint";

// AssemblyScript allows decorators on functions, which TypeScript's parser refuses.
const assemblyScriptParser = {
  meta: { name: "assemblyscript" },
  parseForESLint: (code, options) =>
    tseslint.parser.parseForESLint(
      code.replace(/@(inline|unmanaged|final|lazy)\b/g, (decorator) => " ".repeat(decorator.length)),
      options,
    ),
};

export default tseslint.config(
  { ignores: ["build"] },
  tseslint.configs.strict,
  { rules: { eqeqeq: "error", "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }] } },
  {
    files: ["src/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
    },
  },
  {
    files: ["src/core/**/*.ts", "src/sdp/**/*.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^node:", message: "This code also runs in browsers." }] },
      ],
    },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-non-null-assertion": "off" } },
  {
    files: ["assembly/**/*.ts", "test/assembly/**/*.ts"],
    languageOptions: { parser: assemblyScriptParser },
    rules: {
      eqeqeq: "off",
      "@typescript-eslint/prefer-literal-enum-member": "off",
      "@typescript-eslint/no-duplicate-enum-values": "off",
    },
  },
);
