// The process under test in the server's UDP benchmark: the built server, or the least that Node needs to forward.

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { isIP } from "node:net";
import { builtFile } from "../../src/modules.js";

const [kind, ...given] = process.argv.slice(2);
const ports = given.map(Number);

async function bare() {
  // As in the server, a look-up that answers at once saves each send a tick.
  const socket = createSocket({ type: "udp4", lookup: (address, _, done) => done(null, address, isIP(address)) });
  const receivers = ports.slice(1);
  socket.on("message", (datagram) => {
    for (const port of receivers) socket.send(datagram, port, "127.0.0.1");
  });
  const listening = once(socket, "listening");
  socket.bind(0, "127.0.0.1");
  await listening;
  return socket.address().port;
}

async function server() {
  const { startServer }: typeof import("../../src/index.js") = await import(builtFile("index.js"));
  const members = ports.map((port, index) => ({
    ssrc: index + 1,
    userId: `sip:unit-${index + 1}@fire.example`,
    address: String(port),
    implicitRequest: index === 0,
  }));
  const { listen } = await startServer({
    listen: "0",
    timers: { T1: 3.6e6, T2: 3.6e6 },
    calls: [{ call: "bench", members }],
  });
  return Number(listen.split(":")[1]);
}

process.on("message", () => {
  const { user, system } = process.cpuUsage();
  process.send?.((user + system) / 1e6);
});
process.on("disconnect", () => process.exit());
process.send?.(await (kind === "bare" ? bare() : server()));
