import { isRtcp } from "../media/rtp.js";
import { type Address, formatAddress, resolve } from "./address.js";
import { type Channel, openChannel } from "./channel.js";
import type { LinkListener, LinkOptions, OpenLink, Route, Traffic } from "./links/contract.js";

export type { Crossing, Link, LinkListener, LinkOptions, OpenLink, Route, Traffic } from "./links/contract.js";

interface User {
  options: LinkOptions;
  routes: Route[];
  listener: LinkListener;
}

const same = (a: Address, b: Address): boolean => a.port === b.port && a.host === b.host;
const spell = ({ speech, floor }: Route): string => formatAddress({ ...speech, floorPort: floor.port });

async function openSockets({ options, routes, listener }: User, users: Set<User>): Promise<Record<Traffic, Channel>> {
  const local = options.kind === "group" ? routes[0] : options.listen;
  async function open(traffic: Traffic): Promise<Channel> {
    const listen = options.kind === "group" ? undefined : local?.[traffic];
    const channel: Channel = await openChannel(
      { ...options, to: routes.map((route) => route[traffic]), listen },
      {
        fault: (error) => listener.warn(error.message),
        datagram(payload, from) {
          const all = [...users];
          const isFrom = (route: Route): boolean => same(route.speech, from) || same(route.floor, from);
          let takers = all.filter((user) => user.options.kind === "server" && user.routes.some(isFrom));
          if (takers.length === 0) takers = all.filter((user) => user.options.kind !== "server");
          if (takers.length === 0) for (const user of all) user.listener.stranger();
          for (const user of takers) {
            user.listener.crossing?.({ sent: false, from, to: channel.local, payload });
            user.listener.datagram(traffic === "floor" || isRtcp(payload) ? "floor" : "speech", payload);
          }
        },
      },
    );
    return channel;
  }
  const speech = await open("speech");
  try {
    return { speech, floor: !local || same(local.speech, local.floor) ? speech : await open("floor") };
  } catch (error) {
    speech.close();
    throw error;
  }
}

/** One for each handset. Its links share sockets where they name the same `listen`. */
export function linkOpener(): OpenLink {
  const shared = new Map<unknown, { users: Set<User>; opening: Promise<Record<Traffic, Channel>> }>();
  return async (options, listener) => {
    const routes = await Promise.all(
      options.to.map(async ({ speech, floor }) => ({ speech: await resolve(speech), floor: await resolve(floor) })),
    );
    const user = { options, routes, listener };
    const key = options.kind !== "group" && options.listen ? spell(options.listen) : user;
    const users = shared.get(key)?.users ?? new Set();
    const opening = shared.get(key)?.opening ?? openSockets(user, users);
    shared.set(key, { users, opening });
    opening.catch(() => shared.delete(key));
    const sockets = await opening;
    users.add(user);
    return {
      fault: undefined,
      listen: spell({ speech: sockets.speech.local, floor: sockets.floor.local }),
      to: routes.map(spell),
      send(traffic, payload) {
        for (const { [traffic]: to } of users.has(user) ? routes : []) {
          sockets[traffic].sendTo(payload, to);
          listener.crossing?.({ sent: true, from: sockets[traffic].local, to, payload });
        }
      },
      check() {},
      lookUpAgain() {},
      close() {
        if (!users.delete(user) || users.size > 0) return;
        shared.delete(key);
        for (const channel of Object.values(sockets)) channel.close();
      },
    };
  };
}
