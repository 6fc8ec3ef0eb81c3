import type { CallMessage } from "../../../src/core/calls/monp/codec.js";
import { loadCallsCore } from "../../../src/modules.js";
import { followClock } from "../../keys/support.js";
import { GROUP, type SimulatedRadio, World } from "../support/world.js";

export const calls = await loadCallsCore();
export const groupId = "sip:fire@example";
export const CONTROL = { host: GROUP.host, port: 8809 };
export const STRANGER = { host: "192.0.2.66", port: 8809 };
export const NAMES = ["engine", "ladder", "medic"];
export const contacts = NAMES.map((name, place) => ({
  userId: `sip:${name}@example`,
  address: `192.0.2.${place + 1}`,
}));

/** A radio for each of `configs`, with call control. */
export async function crew(...configs: object[]) {
  const world = followClock(new World());
  const radios: SimulatedRadio[] = [];
  for (const [place, config] of configs.entries())
    radios.push(await world.add(NAMES[place], { groupId, callControl: true, ...config }));
  world.run(1200);
  const [engine, ladder, medic] = radios;
  const forge = (message: CallMessage, to = CONTROL) => (
    world.send(calls.encodeCall(message), STRANGER, to),
    world.run(5)
  );
  return { world, engine, ladder, medic, forge };
}

export const withContacts = (place: number, more = {}) => ({
  privateCalls: { listen: `192.0.2.${place + 1}:5010`, contacts, ...more },
});

export function sdp({ host = GROUP.host, port = GROUP.port, profile = "RTP/AVP", format = "111 opus/48000/2" } = {}) {
  const audio = [`m=audio ${port} ${profile} ${parseInt(format)}`, `a=rtpmap:${format}`];
  return ["v=0", "s=-", `c=IN IP4 ${host}`, ...audio, `m=application ${port} udp MCPTT`, ""].join("\r\n");
}

/** As an old emergency, it wins against any call. */
export const announcement = (text: string, callId = 7): CallMessage => ({
  type: "GROUP CALL ANNOUNCEMENT",
  ...{ callId, callType: 3, refreshInterval: 10_000, startTime: 1000 - callId, changeTime: 1000, groupId, sdp: text },
  ...{ originatorId: "sip:other@example", changerId: "sip:other@example" },
});

export const mediaOf = (radio: SimulatedRadio) => radio.sent.filter(({ to }) => to.port !== CONTROL.port);
export const controlOf = (radio: SimulatedRadio) =>
  radio.sent.filter(({ to }) => to.port === CONTROL.port).map(({ datagram }) => calls.decodeCall(datagram));
export const warningsOf = (radio: SimulatedRadio) =>
  radio
    .told("warning")
    .map(({ message }) => message)
    .join("\n");
