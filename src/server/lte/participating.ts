// The participating function's part of the server: pre-established sessions and MBMS, in front of call control.

import { InputError } from "../../core/errors.js";
import type { CallStatus } from "../../core/server-exports.js";
import type { Joining } from "../../core/server-inputs.js";
import type { ServerCommand } from "../config.js";
import type { Call, Exchange, Reply } from "../exchange.js";
import type { Leg, Traffic } from "../leg.js";
import { admit } from "../membership.js";
import { Bearers } from "./bearers.js";
import { Session } from "./session.js";
import type { Station } from "./station.js";

const MOST_SESSIONS = 100_000;
const NO_FLOOR: CallStatus = {
  role: "controlling",
  state: "start-stop",
  members: [],
  talkers: [],
  queue: [],
  missing: [],
};

export class Participating {
  readonly bearers: Bearers;
  private readonly sessions = new Map<string, Session>();
  private readonly byLeg = new Map<Leg, Session>();

  constructor(private readonly station: Station) {
    this.bearers = new Bearers(station);
    station.control.onLeave = (call, member) => this.bearers.forget(call, member);
  }

  async take(command: ServerCommand): Promise<Reply> {
    switch (command.in) {
      case "session-start":
        return this.startSession(command);
      case "session-connect":
        this.session(command.session).connect(command);
        break;
      case "session-disconnect":
        this.session(command.session).disconnect(command.reasonCause, command.referred);
        break;
      case "session-end":
        this.session(command.session).end();
        this.sessions.delete(command.session);
        break;
      case "bearer-start":
        await this.bearers.start(command);
        break;
      case "bearer-end":
        this.bearers.end(command.call);
        break;
      case "listening":
        this.bearers.report(command.call, command.ssrc, command.to);
        break;
      default: {
        const affected = this.sessionsAffectedBy(command);
        const reply = await this.station.control.take(command);
        if (command.in === "call-release") this.bearers.release(command.call);
        for (const session of affected) session.follow();
        return reply;
      }
    }
    return {};
  }

  /** Whether a packet in clear goes on to floor control. */
  admits(leg: Leg, traffic: Traffic, datagram: Uint8Array): boolean {
    return this.byLeg.get(leg)?.admits(traffic, datagram) ?? true;
  }

  /** Each client is told once that its call is over. */
  close(): void {
    this.bearers.close();
    for (const session of this.sessions.values()) {
      session.disconnect();
      session.close();
    }
  }

  private session(name: string): Session {
    const session = this.sessions.get(name);
    if (!session) throw new InputError(`there is no session "${name}"`);
    return session;
  }

  private sessionsAffectedBy(command: ServerCommand): Session[] {
    if (command.in === "call-release") return [...this.sessions.values()].filter(({ call }) => call === command.call);
    if (command.in !== "leave" && command.in !== "update") return [];
    const leg = this.station.control.calls.get(command.call)?.legs.get(command.ssrc);
    const session = leg && this.byLeg.get(leg);
    return session ? [session] : [];
  }

  /** The member joins a call that floor control knows nothing of. That settles its leg, and answers its offer. */
  private async startSession(command: Extract<ServerCommand, { in: "session-start" }>): Promise<Reply> {
    const { session: name, timers, counters, standard, ...member } = command;
    if (this.sessions.has(name)) throw new InputError(`there is a session "${name}" already`);
    if (this.sessions.size >= MOST_SESSIONS)
      throw new InputError(`the server has ${MOST_SESSIONS} sessions, which is the most`);
    const home: Call = {
      legs: new Map(),
      dialogues: new Map(),
      standings: new Map(),
      protecting: this.station.exchange.keys.settle({}),
      chat: true,
      isBroadcast: false,
      isAmbient: false,
    };
    const run: Exchange["run"] = (joining, then) => {
      then?.();
      const terms = { leg: home.legs.get(member.ssrc) as Leg, joining: joining as Joining, home };
      this.sessions.set(name, new Session(this.station, name, terms, { timers, counters, standard }, this.byLeg));
    };
    return admit({ ...this.station.exchange, status: () => NO_FLOOR, run }, home, {
      ...member,
      in: "join",
      call: name,
    });
  }
}
