import { linuxStack } from "../linux/stack.js";
import type { Stack } from "./contract.js";
import { portableStack } from "./portable.js";

export interface ChosenStack {
  stack: Stack;
  /** For a warning: this is Linux, and yet Node's sockets must do. */
  shortfall?: string;
}

let chosen: ChosenStack | undefined;

function choose(): ChosenStack {
  if (process.platform !== "linux") return { stack: portableStack };
  try {
    return { stack: linuxStack() };
  } catch (error) {
    const [cause] = (error as Error).message.split("\n");
    const shortfall = `packets get no DSCP and routes are not watched, which takes koffi and a netlink socket: ${cause}`;
    return { stack: portableStack, shortfall };
  }
}

/** The best that this system offers. */
export const systemStack = (): ChosenStack => (chosen ??= choose());
