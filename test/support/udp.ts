import { createSocket } from "node:dgram";
import { once } from "node:events";

/** Different UDP ports that were free on loopback a moment ago. */
export async function freePorts(count: number) {
  const sockets = Array.from({ length: count }, () => createSocket("udp4").bind(0, "127.0.0.1"));
  await Promise.all(sockets.map((socket) => once(socket, "listening")));
  const ports = sockets.map((socket) => socket.address().port);
  await Promise.all(sockets.map((socket) => once(socket.close(), "close")));
  return ports;
}
