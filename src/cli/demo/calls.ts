import { LOOPBACK, formatAddress } from "../../net/address.js";
import { freePorts } from "../../net/free-ports.js";
import { CLOSING_MS, type Story, type Theatre, pause, takeTurn, until } from "./story.js";
import { type OpenVenue, peersOf } from "./venue.js";

const RINGING_MS = 800;

async function raiseAlert(theatre: Theatre): Promise<void> {
  const { handset, does } = theatre.actors["medic-3"];
  handset.setLocation({ latitude: 52.2053, longitude: 0.1218 });
  does("hits the emergency button, and says nothing");
  handset.setCallType("emergency");
  await until(theatre, () => handset.status.alerting?.acknowledgedBy.length === 2);
  await pause(theatre, CLOSING_MS);
  does("is safe, and cancels");
  handset.setCallType("normal");
  await until(theatre, () => Object.values(theatre.actors).every((actor) => !actor.handset.status.alerts));
}

async function callPrivately(theatre: Theatre): Promise<void> {
  const { "ladder-2": ladder, "engine-1": engine } = theatre.actors;
  ladder.does("calls engine-1");
  ladder.handset.call("sip:engine-1@fire.example");
  await until(theatre, () => engine.handset.status.privateCall?.state === "ringing");
  await pause(theatre, RINGING_MS);
  engine.does("answers");
  engine.handset.answer();
  await until(theatre, () => ladder.handset.status.privateCall?.state === "connected");
  await takeTurn(theatre, "ladder-2");
  await pause(theatre, CLOSING_MS);
  ladder.does("hangs up");
  ladder.handset.hangUp();
  await until(theatre, () => !engine.handset.status.privateCall);
}

const story: Story = {
  longestMs: 30_000,
  latecomer: "medic-3",
  async play(theatre) {
    theatre.scene("A press makes a call, and a third radio enters it late");
    await Promise.all([takeTurn(theatre, "engine-1"), pause(theatre, RINGING_MS).then(() => theatre.enter("medic-3"))]);
    await pause(theatre, CLOSING_MS);
    theatre.scene("An emergency alert says who and where, and is acknowledged");
    await raiseAlert(theatre);
    theatre.scene("A private call rings, and the third radio hears none of it");
    await callPrivately(theatre);
    await pause(theatre, CLOSING_MS);
  },
};

/** The radios share one address, so each takes call control on a port of its own. */
export const withCalls: OpenVenue = async (members) => {
  const taken = members.flatMap(({ listen }) => [listen.port, listen.floorPort]);
  const ports = (await freePorts(taken.length + 2 * members.length)).filter((port) => !taken.includes(port));
  const addressAt = (place: number): string => formatAddress({ host: LOOPBACK, port: ports[place] ?? 0 });
  const contacts = members.map(({ userId }, place) => ({ userId, address: addressAt(place) }));
  return {
    title: "with call control and no server",
    story,
    settingsFor(member) {
      const place = members.findIndex(({ userId }) => userId === member.userId);
      const port = ports[place];
      return {
        peers: peersOf(member, members),
        groupId: "sip:fireground@fire.example",
        callControl: { port, peers: contacts.map(({ address }) => address), organization: "Station 7" },
        privateCalls: { port, contacts, listen: addressAt(members.length + place) },
      };
    },
    decodeFlags: ports.slice(0, members.length).map((port) => `--call-port ${port}`),
    captures: ({ sent }) => sent,
  };
};
