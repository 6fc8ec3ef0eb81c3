import { readFileSync, readdirSync } from "node:fs";
import { packageFile } from "../../src/modules.js";

/** By their paths in the package. */
export const pages = readdirSync(packageFile("docs"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`)
  .sort();

export const textOf = (page: string) => readFileSync(packageFile(page), "utf8");

/** `mark` is the word after the language. docs/contributing/testing.md says what each means. */
export const blocksOf = (page: string) =>
  [...textOf(page).matchAll(/^```(\w*) ?(.*)\n([^]*?)^```$/gm)].map(([, language, mark, text]) => ({
    language,
    mark,
    text,
  }));
