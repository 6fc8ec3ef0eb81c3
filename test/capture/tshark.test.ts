import fc from "fast-check";
import { expect, it } from "vitest";
import { PcapWriter } from "../../src/lab/capture/pcap-writer.js";
import { loadRadioCore } from "../../src/modules.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { parseJsonLines } from "../support/reference.js";
import { wireshark } from "../support/tshark.js";
import { anyMessage } from "./support/messages.js";

const core = await loadRadioCore();
const text = fc.stringMatching(/^[a-z:@.é消]{1,18}$/u);
const size = (words: string) => Buffer.byteLength(words);
const octets = (bytes: Buffer) => bytes.toString("hex").replace(/..(?!$)/g, "$&:");
const word = (value: number) => octets(Buffer.from([value >> 8, value]));

/** TS 24.380 table 8.2.2.1-1. */
const SUBTYPES = {
  "Floor Request": 0,
  "Floor Granted": 1,
  "Floor Taken": 2,
  "Floor Deny": 3,
  "Floor Release": 4,
  "Floor Idle": 5,
  "Floor Revoke": 6,
  "Floor Revoke Request": 7,
  "Floor Queue Position Request": 8,
  "Floor Queue Position Info": 9,
  "Floor Ack": 10,
  "Unicast Media Flow Control": 11,
  "Queued Floor Requests": 14,
  "Floor Release Multi Talker": 15,
};

function location({ locationType, location }) {
  const bytes = Buffer.from(location, "hex");
  const values = [
    () => [],
    () => [`ecgi_eci=${bytes.readUInt32BE(3)}`],
    () => [`tac=${bytes.readUInt16BE(3)}`],
    () => [],
    () => [`mbms_serv_area=${bytes.readUInt16BE()}`],
    () => [`mbsfn_area_id=${bytes[0]}`],
    () => [`lat=${bytes.readIntBE(0, 3)}`, `long=${bytes.readIntBE(3, 3)}`],
  ];
  return [`loc_type=${locationType}`, ...values[locationType]()];
}

const named = (name: string) => (value) =>
  [value].flat().map((item) => `${name}=${Number.isNaN(+item) ? item : +item}`);
const undecoded = (show) => (value) => [`fld_val=${show(value)}`];

/** What tshark should show for each of our keys. It does not decode IDs from 21 up, so their bytes are compared. */
const SHOWN = {
  id: named("fld_id"),
  priority: named("priority"),
  duration: named("duration"),
  rejectCause: named("rej_cause"),
  rejectPhrase: (phrase) => (phrase ? named("rej_phrase")(phrase) : []),
  queuePosition: named("queue_pos_inf"),
  queuePriority: named("queue_pri_lev"),
  grantedPartyId: named("granted_partys_id"),
  permissionToRequest: named("perm_to_req_floor"),
  userId: named("user_id"),
  queueSize: named("queue_size"),
  sequenceNumber: named("msg_seq_num"),
  queuedUserId: named("queued_user_id"),
  source: named("source"),
  queueing: named("queueing_cap"),
  participantType: named("participant_type"),
  references: named("floor_participant_ref"),
  messageType: named("msg_type"),
  floorIndicator: named("floor_ind"),
  ssrc: named("rtcp"),
  grantedUsers: named("user_id"),
  functionalAlias: named("func_alias"),
  functionalAliases: named("func_alias"),
  locationType: (_, field) => location(field),
  location: () => [],
  locations: (entries) => entries.flatMap(location),
  purpose: undecoded(word),
  queuedUsers: undecoded((ids) =>
    octets(Buffer.from([ids.length, ...ids.flatMap((id) => [size(id), ...Buffer.from(id)])])),
  ),
  responseState: undecoded(word),
  mediaFlow: undecoded((resume) => word(resume ? 0x8000 : 0)),
  revokeUserId: undecoded((id) => octets(Buffer.from(id))),
  raw: undecoded((digits) => octets(Buffer.from(digits, "hex"))),
};

/** Leaves out the fields at which tshark 4.0 is at fault. */
const withinTshark = (fields) =>
  fields.filter(
    (field) =>
      // It skips a word after a participant type that needs no padding.
      !(field.references && size(field.participantType) % 4 === 0) &&
      // It wants two spare octets in a List of SSRCs.
      !field.ssrcs &&
      // It pads after the first entry of a List of Locations.
      !field.locations &&
      // It takes a body of one word for text if the ID is a printable character.
      !(field.id === 106 && size(field.grantedPartyId) <= 2),
  );

function shownByTshark(packet: string) {
  const fields = [...packet.matchAll(/<(?:field|proto) name="([^"]+)"(?:.*? show="([^"]*)")?/g)];
  return fields
    .filter(([, name]) => /mcptt\.|malformed|^rtcp\.(app\.subtype|ssrc\.identifier|length_check)$/.test(name))
    .map(
      ([, name, value]) =>
        `${name.replace(/^.*(mcptt|rtcp)\.(?!app_data|mcptt)/, "").replace(/\.floor_.*/, "")}=${value}`,
    )
    .filter((pair) => !/^(\w+_len|num_\w+|unknown_fld|enodebid|cellid)=/.test(pair));
}

function decodedByBoth(messages) {
  const path = `${scratchFolder()}/random.pcap`;
  const writer = new PcapWriter(path);
  const end = { address: "127.0.0.1", port: 47123 };
  for (const message of messages) writer.write({ from: end, to: end, payload: core.encode(message) });
  writer.close();
  const pdml = wireshark("tshark", "-n", "-r", path, "-dudp.port==47123,rtcp", "-Tpdml", "-Jrtcp _ws.malformed");
  const ours = parseJsonLines(mcptt(["decode", "--json", path]).stdout);
  return { ours, theirs: pdml.split("<packet>").slice(1).map(shownByTshark) };
}

describeWith([tool("tshark")], "tshark", () => {
  it("agrees with mcptt decode on 2,000 random messages", () => {
    const messages = fc
      .sample(anyMessage(text), 2000)
      .map((message) => ({ ...message, fields: withinTshark(message.fields) }));
    const ids = new Set(messages.flatMap(({ fields }) => fields.map(({ id }) => id)));
    expect([...Array(26).keys()].filter((id) => !ids.has(id))).toEqual([16, 20]);
    expect(new Set(messages.map(({ type }) => type))).toEqual(new Set(Object.keys(SUBTYPES)));

    const { ours, theirs } = decodedByBoth(messages);
    expect(ours).toEqual(messages);
    expect(theirs).toEqual(
      ours.map(({ type, ackRequired, ssrc, fields }) => [
        `app.subtype=${SUBTYPES[type] + (ackRequired ? 16 : 0)}`,
        `ssrc.identifier=0x${ssrc.toString(16).padStart(8, "0")}`,
        ...fields.flatMap((field) => Object.entries(field).flatMap(([key, value]) => SHOWN[key](value, field))),
        "length_check=1",
      ]),
    );
  });

  it("agrees on a List of SSRCs in its own layout, and on the start of a List of Locations", () => {
    const locations = [2, 4].map((locationType) => ({
      locationType,
      location: locationType === 2 ? "00f1100102" : "0304",
    }));
    const fields = [
      { id: 16, raw: "0200000000000700000009" },
      { id: 20, locations },
    ];
    const { ours, theirs } = decodedByBoth([{ type: "Floor Taken", ssrc: 1, fields }]);
    expect(ours[0].fields).toEqual([{ id: 16, ssrcs: [7, 9] }, fields[1]]);
    expect(theirs[0].slice(2, 8)).toEqual(["fld_id=16", "rtcp=7", "rtcp=9", "fld_id=20", "loc_type=2", "tac=258"]);
  });
});
