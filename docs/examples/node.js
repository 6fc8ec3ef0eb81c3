// Two radios on UDP: engine-1 takes the floor, and ladder-2 hears of it. Run it with: node docs/examples/node.js

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { loadRadioCore } from "mcptt-floor";

const core = await loadRadioCore();
const sockets = [];

async function join(name, onEvent) {
  const radio = core.createRadio({ userId: `sip:${name}@example.org` });
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  sockets.push(socket);
  let timer;

  function input(what) {
    const { events } = radio.handle(performance.now(), what);
    clearTimeout(timer);
    if (radio.deadline !== undefined) timer = setTimeout(input, radio.deadline - performance.now(), { in: "tick" });
    for (const event of events) {
      if (event.event !== "send") onEvent(event);
      else
        for (const peer of sockets) if (peer !== socket) socket.send(event.datagram, peer.address().port, "127.0.0.1");
    }
  }

  socket.on("message", (datagram) => input({ in: "datagram", datagram }));
  input({ in: "call-start" });
  return input;
}

const engine = await join("engine-1", ({ event, timeLeft }) => {
  if (event !== "go-ahead") return;
  console.log(`engine-1 may talk for ${timeLeft} ms`);
  setTimeout(engine, 200, { in: "ptt-up" });
});
await join("ladder-2", ({ event, userId }) => {
  if (event === "talker") console.log(`ladder-2 hears ${userId}`);
  if (event === "talker-finished") process.exit();
});
engine({ in: "ptt-down" });
