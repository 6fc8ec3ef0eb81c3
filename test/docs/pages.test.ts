import { existsSync, readFileSync, readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { commands } from "../../src/cli/commands.js";

const root = new URL("../../", import.meta.url);
const pages = readdirSync(new URL("docs", root)).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : []));
const read = (url) => readFileSync(url, "utf8");

const anchorsOf = (url) =>
  [...read(url).matchAll(/^#+ (.*)/gm)].map(
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-")}`,
  );

it("the README names every page and every command", () => {
  const readme = read(new URL("README.md", root));
  const expected = [...pages.map((page) => `(${page})`), ...[...commands.keys()].map((name) => `\`${name}\``)];
  expect(expected.filter((mention) => !readme.includes(mention))).toEqual([]);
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
  const named = [...read(new URL("docs/extensions.md", root)).matchAll(/^- (`.*?`):/gm)].flatMap(([, cell]) =>
    cell.match(/\w+/g),
  );
  expect(named.filter((name) => !code.join().includes(`function ${name}(`))).toEqual([]);

  const imports = read(new URL("states.ts", folder)).matchAll(/import \{([^}]*)\} from "\.\/(?!knowledge|messages)/g);
  const used = [...imports].flatMap(([, names]) => names.match(/\w+/g));
  expect(used.length).toBeGreaterThan(20);
  expect(used.filter((name) => !named.includes(name))).toEqual([]);
});
