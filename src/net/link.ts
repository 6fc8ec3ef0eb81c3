import { setTimeout as sleep } from "node:timers/promises";
import { codeOf } from "./faults.js";
import type { OpenLink } from "./links/contract.js";
import { refuseContradictions } from "./links/contradictions.js";
import { type Commons, HealingLink } from "./links/healing-link.js";
import { type Name, Names } from "./links/names.js";
import { Ports } from "./links/ports.js";
import { type ChosenStack, systemStack } from "./sockets/stack.js";

export type { Crossing, Link, LinkListener, LinkOptions, OpenLink, Route, Traffic } from "./links/contract.js";

/** Enough for a resolver that works, so that a healthy radio does not start with a fault. */
const FIRST_LOOK_UP_MS = 250;
/** Failures to open a socket that waiting does not mend. */
const LASTING = ["EADDRINUSE", "EACCES", "EAFNOSUPPORT"];

async function lookUpBriefly(names: readonly Name[]): Promise<void> {
  const pending = names.flatMap((name) => (name.addresses.length > 0 ? [] : (name.lookUp() ?? [])));
  // The question itself keeps the process alive meanwhile.
  if (pending.length > 0) await Promise.race([Promise.all(pending), sleep(FIRST_LOOK_UP_MS, null, { ref: false })]);
}

/** One for each handset. Its links share sockets where they name the same `listen`. */
export function linkOpener(chooseStack: () => ChosenStack = systemStack): OpenLink {
  let commons: Commons | undefined;
  return async (options, listener) => {
    refuseContradictions(options);
    const { stack, shortfall } = chooseStack();
    if (shortfall && !commons) listener.warn(shortfall);
    commons ??= { stack, names: new Names(), ports: new Ports(stack) };
    const link = new HealingLink(commons, options, listener);
    await lookUpBriefly(link.names);
    link.start();
    if (link.openFailure && LASTING.includes(codeOf(link.openFailure.cause))) {
      link.close();
      throw link.openFailure;
    }
    return link;
  };
}
