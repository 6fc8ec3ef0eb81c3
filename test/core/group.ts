import { flatten } from "../../src/lab/trace/flat.js";
import { loadRadioCore } from "../../src/index.js";

const DELAY = 5;
const FRAME = 20;

/** Radios in a group call on a loss-free channel, each in its own instance of the shipped module. */
export async function group(configs) {
  const members = [];
  const air = [];
  /** Messages and state changes, such as "40 A Floor Request". */
  const log = [];
  let now = 0;

  function give(member, input) {
    const { events, muted } = member.radio.handle(now, input);
    for (const event of events) {
      if (event.event === "state") log.push(`${now} ${member.name} > ${event.state}`);
      if (event.event !== "send") member.told.push(event);
      else {
        const message = flatten(member.core.decode(event.datagram)[0]);
        member.sent.push({ ...message, size: event.datagram.length });
        log.push(`${now} ${member.name} ${message.type}`);
        air.push({ at: now + DELAY, input: { in: "datagram", datagram: event.datagram } });
      }
    }
    if (!muted && input.in === "media") member.played.push(input.ssrc);
    if (!muted && input.in === "media-sent")
      air.push({ at: now + DELAY, input: { in: "media", ssrc: member.radio.ssrc } });
  }

  for (const [name, config] of Object.entries(configs)) {
    const core = await loadRadioCore();
    const radio = core.createRadio({ userId: `sip:${name}@example.org`, ssrc: members.length + 1, ...config });
    members.push({ name, core, radio, told: [], sent: [], played: [] });
    radio.handle(0, { in: "call-start" });
  }
  const radios = Object.fromEntries(members.map((member) => [member.name, member]));

  return {
    log,
    radios,
    act: (name, input, details = {}) => give(radios[name], { in: input, ...details }),
    /** Every microphone offers a frame all the time, and a sender hears itself, as on multicast. */
    runTo(end) {
      while (now < end) {
        now++;
        for (const member of members) give(member, { in: now % FRAME === 10 ? "media-sent" : "tick" });
        while (air[0]?.at === now) {
          const { input } = air.shift();
          for (const member of members) give(member, input);
        }
      }
    },
  };
}
