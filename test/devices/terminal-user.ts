// A program with a terminal button. Each command ends it in another way.
import { openTerminal } from "../../src/handset/controls/terminal.js";

const endings = {
  quit: () => terminal.close(),
  cancel: () => process.exit(3),
  position: () => process.kill(process.pid, "SIGTERM"),
  accept: () => process.kill(process.pid, "SIGHUP"),
  down() {
    process.once("SIGTERM", () => setImmediate(() => process.exit(4)));
    process.kill(process.pid, "SIGTERM");
  },
  emergency: () => JSON.parse(""),
};
const terminal = openTerminal({ command: (word) => endings[word](), mistake() {}, end() {} });
console.log("listening");
