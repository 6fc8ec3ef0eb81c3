import { onTestFinished, vi } from "vitest";
import { type UdpServerConfig, type UdpServerEvent, startServer } from "../../src/index.js";
import { type FlatMessage, flatten, unflatten } from "../../src/lab/trace/flat.js";
import { isRtcp, viewOf, writeRtp } from "../../src/media/rtp.js";
import type { Protection } from "../../src/media/srtp/protection.js";
import { loadServerCore } from "../../src/modules.js";
import { LOOPBACK, endpoint, formatAddress } from "../../src/net/address.js";
import { openChannel } from "../../src/net/channel.js";

const codec = await loadServerCore();

export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

/** Nothing is repeated and nothing times out, so a test sees the same messages however slowly it runs. */
export const PATIENT = { timers: { T1: 600_000, T2: 600_000, T7: 600_000, T8: 600_000, T20: 600_000, T3: 600_000 } };

export async function runServer(config: UdpServerConfig = {}) {
  const events: UdpServerEvent[] = [];
  const server = await startServer({ listen: "0", ...PATIENT, ...config }, { onEvent: (event) => events.push(event) });
  onTestFinished(() => server.close());
  return Object.assign(server, { events });
}

/** A socket that speaks floor control and RTP by hand. */
export async function openClient(ssrc: number, protection?: Protection) {
  const messages: FlatMessage[] = [];
  const speech: number[] = [];
  const packets: Uint8Array[] = [];
  const channel = await openChannel(
    { listen: { host: LOOPBACK, port: 0 } },
    {
      datagram(datagram) {
        const plain = protection?.unprotect(datagram) ?? datagram;
        if (typeof plain === "string") throw new Error(`a packet from the server is ${plain}`);
        if (isRtcp(plain)) return messages.push(...codec.decode(plain).map(flatten));
        speech.push(viewOf(plain).getUint32(8));
        packets.push(plain);
      },
    },
  );
  onTestFinished(() => channel.close());
  let sequence = 0;
  const raw = (to: string, datagram: Uint8Array) => channel.sendTo(datagram, endpoint()(to, "to"));
  function transmit(to: string, plain: Uint8Array) {
    const datagram = protection?.protect(plain) ?? plain;
    raw(to, datagram);
    return datagram;
  }
  return {
    messages,
    speech,
    packets,
    raw,
    transmit,
    port: channel.local.port,
    member: { ssrc, userId: `sip:unit-${ssrc}@fire.example`, address: formatAddress(channel.local) },
    types: () => messages.map(({ type }) => type.replace("Floor ", "")),
    send: (to: string, type: FlatMessage["type"], details: Partial<FlatMessage> = {}) =>
      transmit(to, codec.encode(unflatten({ type, ssrc, ...details }))),
    talk(to: string, as = ssrc) {
      const packet = {
        marker: false,
        payloadType: 96,
        sequence: ++sequence,
        timestamp: 0,
        payload: new Uint8Array(33),
      };
      return transmit(to, writeRtp({ ...packet, ssrc: as }));
    },
  };
}
