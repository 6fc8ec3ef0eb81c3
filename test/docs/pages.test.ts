import { existsSync, readFileSync, readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { commands } from "../../src/cli/commands.js";
import { blocksOf, pages, textOf } from "./manual.js";

const root = new URL("../../", import.meta.url);
const read = (url) => readFileSync(url, "utf8");

const anchorsOf = (url) =>
  [...read(url).matchAll(/^#+ (.*)/gm)].map(
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-")}`,
  );

it("the README names every command, and the manual's index every page", () => {
  expect([...commands.keys()].filter((name) => !textOf("README.md").includes(`\`${name}\``))).toEqual([]);
  const unlisted = pages.filter((page) => !textOf("docs/README.md").includes(`(${page.replace("docs/", "")})`));
  expect(unlisted).toEqual(["docs/README.md"]);
});

it("the README gives each module's size", () => {
  for (const name of ["radio.wasm", "calls.wasm", "server.wasm"]) {
    const size = Math.ceil(readFileSync(new URL(`build/${name}`, root)).length / 1024);
    expect(textOf("README.md")).toMatch(new RegExp(`\`${name}\`.*\\| ${size} KiB`));
  }
});

it.each(pages)("%s has no empty heading, and no example in a language that is not run", (page) => {
  expect(textOf(page).match(/^(#+) .*\n+(?=\1 |(?![^]))/m)?.[0]).toBeUndefined();
  expect(blocksOf(page).filter(({ language }) => ["ts", "bash", "shell"].includes(language))).toEqual([]);
});

it("every link leads to a file and a heading", () => {
  const links = ["README.md", ...pages].flatMap((page) =>
    [...read(new URL(page, root)).matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(
      ([, link]) => new URL(link, new URL(page, root)),
    ),
  );
  expect(links.length).toBeGreaterThan(pages.length);
  expect(
    links.filter((link) => !existsSync(link) || (link.hash && !anchorsOf(link).includes(link.hash))).map(String),
  ).toEqual([]);
});

it("the page on the extensions names every rule that a state uses, and no function that is gone", () => {
  const folder = new URL("assembly/offnet/extensions/", root);
  const code = readdirSync(folder).map((name) => read(new URL(name, folder)));
  const named = [...read(new URL("docs/embedding/extensions.md", root)).matchAll(/^- (`.*?`):/gm)].flatMap(([, cell]) =>
    cell.match(/\w+/g),
  );
  expect(named.filter((name) => !code.join().includes(`function ${name}(`))).toEqual([]);

  const imports = read(new URL("states.ts", folder)).matchAll(/import \{([^}]*)\} from "\.\/(?!knowledge|messages)/g);
  const used = [...imports].flatMap(([, names]) => names.match(/\w+/g));
  expect(used.length).toBeGreaterThan(20);
  expect(used.filter((name) => !named.includes(name))).toEqual([]);
});
