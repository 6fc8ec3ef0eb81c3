// Tells systemd how the radio is doing, by the datagrams of sd_notify(3).
import { closeSync } from "node:fs";
import { openLocalSocket, sendLocal } from "./system.js";

/** No call throws or blocks, and without a service manager none does anything. */
export interface ServiceManager {
  ready(): void;
  /** Feeds the watchdog. */
  alive(): void;
  stopping(): void;
  close(): void;
}

export function openServiceManager(): ServiceManager {
  let path = process.env.NOTIFY_SOCKET;
  let socket: number | undefined;

  function notify(state: string): void {
    if (!path) return;
    try {
      sendLocal((socket ??= openLocalSocket()), path, state);
    } catch {
      // The manager will act on our silence, and the radio must work until then.
    }
  }

  return {
    ready: () => notify("READY=1"),
    alive: () => notify("WATCHDOG=1"),
    stopping: () => notify("STOPPING=1"),
    close() {
      if (socket !== undefined) closeSync(socket);
      path = socket = undefined;
    },
  };
}
