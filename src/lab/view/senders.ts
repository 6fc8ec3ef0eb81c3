// Who sent each floor message of a capture. A server knows a radio by its address and its SSRC, so two calls may use
// the same SSRCs. But a radio may also move to another address.

import { type Endpoint, endpointName } from "../capture/datagram.js";
import { hostOf, isGroup } from "./addresses.js";
import { type Party, type Recording, type Said, isFromServer } from "./recording.js";
import { append } from "./spans.js";

/** How soon after a Floor Granted the Floor Taken that tells of it is sent. */
const ANNOUNCEMENT_MS = 100;
/** A server that follows a radio to another address, and back, turns from one to the other this often. */
const MOST_MOVES = 2;

export interface Captured extends Said {
  packet: number;
  from: Endpoint;
  to: Endpoint;
}

/** Tells whether the users of one SSRC at two addresses are two radios, by what the servers sent there. */
function comparer(fromServers: Captured[]): (one: string, other: string) => boolean {
  const served = new Map<string, { time: number; address: string }[]>();
  const users = new Map<string, string>();
  let grant: Captured | undefined;
  for (const said of fromServers) {
    const { time, flat } = said;
    const address = endpointName(said.to);
    append(served, address, { time, address });
    if (flat.type === "Floor Granted") grant = said;
    if (flat.type !== "Floor Taken" || !grant || time - grant.time > ANNOUNCEMENT_MS) continue;
    if (!flat.grantedPartyId || flat.grantedSsrc !== grant.flat.grantedSsrc) continue;
    users.set(endpointName(grant.to), flat.grantedPartyId);
    grant = undefined;
  }
  return (one, other) => {
    if (users.has(one) && users.has(other)) return users.get(one) !== users.get(other);
    const both = [one, other].flatMap((address) => served.get(address) ?? []).sort((a, b) => a.time - b.time);
    return both.filter(({ address }, at) => at > 0 && address !== both[at - 1]?.address).length > MOST_MOVES;
  };
}

/** A server may use a port and an SSRC for each radio, or several addresses. */
export function findSenders(recording: Recording, captured: Captured[]): Party[] {
  const unicast = captured.filter(({ to }) => !isGroup(to));
  const serverEnds = new Set(unicast.filter(({ flat }) => isFromServer(flat)).map(({ from }) => endpointName(from)));
  const areTwo = comparer(unicast.filter(({ from }) => serverEnds.has(endpointName(from))));
  const servers = new Map<string | number, Party>();
  const radios = new Map<string, Party>();
  const namesakes = new Map<number, Party[]>();

  function radioAt(address: string, ssrc: number): Party {
    const known = namesakes.get(ssrc) ?? [];
    const moved = known.find((party) => !areTwo(party.address ?? address, address));
    if (moved) return moved;
    const radio = known.length === 0 ? recording.party(ssrc) : Object.assign(recording.add(), { ssrc });
    append(namesakes, ssrc, radio);
    return radio;
  }

  return captured.map(({ from, flat }) => {
    const address = endpointName(from);
    if (!serverEnds.has(address)) {
      const radio = radios.get(`${address} ${flat.ssrc}`) ?? radioAt(address, flat.ssrc);
      radios.set(`${address} ${flat.ssrc}`, radio);
      return Object.assign(radio, { address });
    }
    const server = servers.get(from.address) ?? servers.get(flat.ssrc) ?? recording.add();
    servers.set(from.address, server).set(flat.ssrc, server);
    return Object.assign(server, { isServer: true, ssrc: server.ssrc ?? flat.ssrc, address: from.address });
  });
}

/** Which of these radios sends speech from there. Its speech port is most often its floor port, or next to it. */
export function speakerAt({ parties }: Recording, radios: Party[], { address, port }: Endpoint): Party | undefined {
  for (const near of [port, port + 1, port - 1]) {
    const radio = radios.find((party) => party.address === endpointName({ address, port: near }));
    if (radio) return radio;
  }
  const neighbours = [...radios, ...parties.filter(({ isServer }) => isServer)].filter(
    (party) => hostOf(party) === address,
  );
  return neighbours.length === 1 && !neighbours[0]?.isServer ? neighbours[0] : undefined;
}
