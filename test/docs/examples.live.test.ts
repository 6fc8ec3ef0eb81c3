// Runs the manual's examples as a reader would: a page's blocks in order, in one shell. Each page has a network of its own.

import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { it } from "vitest";
import { packageFile } from "../../src/modules.js";
import { namespaceNeeds } from "../handset/support/namespaces.js";
import { describeWith, tool } from "../support/needs.js";
import { blocksOf, pages } from "./manual.js";

/** Each command of a block marked "terminals" must start, stay up beside the others, and stop cleanly. */
const PRELUDE = `set -eo pipefail
exec 8>&2
trap 'tail -n 20 ~/printed-* >&8' ERR
ip link set lo up
mkfifo .keyboard && exec 9<>.keyboard
keyboard=$PWD/.keyboard
terminals() {
  local started=() screen
  for command; do
    screen=$(mktemp -p .)
    bash -c "exec $command" <"$keyboard" >"$screen" 2>&1 &
    started+=($!)
    until [[ -s $screen ]]; do sleep 0.1; done
    sleep 0.3 && cat "$screen"
  done
  for process in "\${started[@]}"; do kill "$process" && wait "$process" || return; done
}
`;

const quoted = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`;

function commandFor({ language, mark, text }, index: number) {
  if (/\.\w+$/.test(mark)) return `printf %s ${quoted(text)} >${quoted(mark)}`;
  if (mark === "terminals") return `terminals ${text.replaceAll("\\\n", "").trim().split("\n").map(quoted).join(" ")}`;
  if (mark === "not-run") return undefined;
  if (language === "js") return `printf %s ${quoted(text)} >example-${index}.mjs; node example-${index}.mjs`;
  return language === "sh" ? text : undefined;
}

/** A folder like a clone, in which the package is installed too. */
function makeHome() {
  const home = mkdtempSync(join(tmpdir(), "mcptt-"));
  const links = { build: "build", docs: "docs", "node_modules/mcptt-floor": "", "bin/mcptt": "build/cli.js" };
  for (const [name, target] of Object.entries(links)) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    symlinkSync(packageFile(target), join(home, name));
  }
  return home;
}

const runnable = pages.filter((page) => blocksOf(page).some(commandFor));

describeWith([...namespaceNeeds, ...["make", "cc", "openssl"].map(tool)], "the examples", () => {
  it.concurrent.for(runnable)("of %s run", { timeout: 150_000 }, async (page, { expect, onTestFinished }) => {
    const home = makeHome();
    onTestFinished(() => rmSync(home, { recursive: true }));
    const blocks = blocksOf(page);
    const steps = blocks.map((block, index) => {
      const command = commandFor(block, index);
      return command ? `{\n${command}\n} >~/printed-${index} 2>&1\n` : "";
    });
    writeFileSync(join(home, "page.sh"), PRELUDE + steps.join(""));

    // The tutorial must put the command on the PATH by itself.
    const PATH = [...(page.endsWith("tutorial.md") ? [] : [join(home, "bin")]), process.env.PATH].join(delimiter);
    const env = { PATH, HOME: home, TMPDIR: home };
    // All that a page starts ends with its namespace of processes.
    const isolated = ["--net", "--pid", "--kill-child", "bash", "page.sh"];
    await promisify(execFile)("unshare", isolated, { cwd: home, env, timeout: 140_000, killSignal: "SIGKILL" });

    for (const [index, { mark, text }] of blocks.entries()) {
      if (mark !== "output") continue;
      const printed = readFileSync(join(home, `printed-${index - 1}`), "utf8");
      for (const line of text.trim().split("\n")) expect(printed).toContain(line.trim());
    }
  });
});
