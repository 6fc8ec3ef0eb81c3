import { LOOPBACK, formatAddress } from "../../net/address.js";
import { freePorts } from "../../net/free-ports.js";
import { startServer } from "../../server/server.js";
import type { OpenVenue } from "./venue.js";

const fmtp = "mc_queueing;mc_priority=5";

/** One call on a floor control server with the default policy, under which an emergency revokes the talker. */
export const onNetwork: OpenVenue = async (members) => {
  const [port = 0, floorPort = 0] = await freePorts(2);
  const joining = members.map(({ userId, ssrc, listen }) => ({ userId, ssrc, fmtp, address: formatAddress(listen) }));
  const server = await startServer({
    listen: formatAddress({ host: LOOPBACK, port, floorPort }),
    calls: [{ call: "fireground", members: joining }],
  });
  return {
    title: `with a floor control server at ${server.listen}`,
    settingsFor: () => ({ server: server.listen, fmtp }),
    captures: () => true,
    close: () => server.close(),
  };
};
