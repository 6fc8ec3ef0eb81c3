import { LOOPBACK, formatAddress } from "../../net/address.js";
import { freePorts } from "../../net/free-ports.js";
import { type UdpServer, startServer } from "../../server/server.js";
import { coverageStory, floorStory } from "./story.js";
import { type Member, type OpenVenue, peersOf } from "./venue.js";

const fmtp = "mc_queueing;mc_priority=5";

/** Starts one call with the default policy, under which an emergency revokes the talker. Each start has the same ports. */
async function serverStarter(members: Member[]): Promise<() => Promise<UdpServer>> {
  const [port = 0, floorPort = 0] = await freePorts(2);
  const joining = members.map(({ userId, ssrc, listen }) => ({ userId, ssrc, fmtp, address: formatAddress(listen) }));
  const listen = formatAddress({ host: LOOPBACK, port, floorPort });
  return () => startServer({ listen, calls: [{ call: "fireground", members: joining }] });
}

export const onNetwork: OpenVenue = async (members) => {
  const server = await (await serverStarter(members))();
  return {
    title: `with a floor control server at ${server.listen}`,
    story: floorStory,
    settingsFor: () => ({ server: server.listen, fmtp }),
    captures: () => true,
    close: () => server.close(),
  };
};

export const losingCoverage: OpenVenue = async (members) => {
  const start = await serverStarter(members);
  let server = await start();
  const radioPorts = members.flatMap(({ listen }) => [listen.port, listen.floorPort]);
  return {
    title: `with a floor control server at ${server.listen}, and each other's addresses`,
    story: coverageStory({ stop: () => server.close(), start: async () => void (server = await start()) }),
    settingsFor: (member) => ({ mode: "auto", server: server.listen, fmtp, peers: peersOf(member, members) }),
    captures: ({ sent, from }) => sent || !radioPorts.includes(from.port),
    close: () => server.close(),
  };
};
