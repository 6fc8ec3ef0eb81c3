import { ServerLimit } from "../../assembly/server-abi.js";
import { Codec } from "./codec.js";
import { Deadlines } from "./deadlines.js";
import { InputError } from "./errors.js";
import { fromText } from "./fields.js";
import { Instance } from "./instance.js";
import { randomSsrc } from "./radio-config.js";
import { time } from "./radio.js";
import { uint32 } from "./schema.js";
import { type Turn, WasmCall } from "./server-call.js";
import { type ServerConfig, checkServerConfig, rulesOf } from "./server-config.js";
import type { CallStatus, ServerExports, ServerOutcome } from "./server-exports.js";
import { type CallCommand, type ServerInput, checkCommand } from "./server-inputs.js";

/** Floor control for many calls, in either role. It has no clock and no socket: give it inputs, and act on the outcome. */
export interface FloorServer {
  readonly ssrc: number;
  /** When the server next needs a `tick`, on the clock of `now`. */
  readonly deadline: number | undefined;
  /**
   * `now` is in milliseconds, on any clock that never goes back. The call's timers that are due fire first.
   * A refusal is an InputError, and changes nothing.
   */
  handle(now: number, input: ServerInput): ServerOutcome;
  status(call: string): CallStatus;
}

/** An instance of server.wasm: the codec, and any number of servers. */
export interface ServerCore {
  decode: Codec["decode"];
  encode: Codec["encode"];
  /** Throws an InputError that names a wrong setting. */
  createServer(config?: ServerConfig): FloorServer;
}

class WasmServer implements FloorServer {
  readonly ssrc: number;
  private readonly maxCalls: number;
  private readonly turn: Turn;
  private readonly calls = new Map<string, WasmCall>();
  private readonly deadlines = new Deadlines<WasmCall>();

  constructor(instance: Instance<ServerExports>, config: ServerConfig) {
    const defaults = checkServerConfig(config, "");
    const rules = rulesOf(defaults);
    const address = instance.allocate(ServerLimit.Size);
    instance.exports.serverInit(address);
    for (const { numbers, participantType } of rules) {
      const type = fromText(participantType);
      instance.exports.serverAddRule(address, ...numbers, instance.put(type), type.length);
    }
    this.ssrc = defaults.ssrc ?? randomSsrc();
    this.maxCalls = defaults.maxCalls;
    this.turn = { instance, address, ssrc: this.ssrc, defaults, now: 0, outcome: { events: [], forwardTo: [] } };
  }

  get deadline(): number | undefined {
    const deadline = this.deadlines.first()?.deadline;
    return deadline === Infinity ? undefined : deadline;
  }

  handle(now: number, input: ServerInput): ServerOutcome {
    const { turn } = this;
    turn.now = Math.floor(time(now, "now"));
    turn.outcome = { events: [], forwardTo: [] };
    if (input.in === "media" || input.in === "datagram") {
      const call = this.call(input.call);
      if (input.in === "media") call.media(input.from, uint32(input.ssrc, "ssrc"));
      else call.receive(input.from, input.datagram);
      this.settle(call);
    } else if (input.in === "tick") {
      for (let call; (call = this.deadlines.first()) && call.deadline <= turn.now;) this.settle(call);
    } else {
      this.command(checkCommand(input, ""));
    }
    return turn.outcome;
  }

  status(call: string): CallStatus {
    return this.call(call).status();
  }

  due(now: number): string[] {
    return [...this.calls].flatMap(([name, { deadline }]) => (deadline <= now ? name : []));
  }

  private call(name: string): WasmCall {
    const call = this.calls.get(name);
    if (!call) throw new InputError(`there is no call "${name}"`);
    return call;
  }

  private command(command: CallCommand): void {
    const name = command.call;
    if (command.in === "call-start") {
      if (this.calls.has(name)) throw new InputError(`there is a call "${name}" already`);
      if (this.calls.size >= this.maxCalls) throw new InputError(`the server is full: maxCalls is ${this.maxCalls}`);
      const call = new WasmCall(this.turn, name, command);
      this.calls.set(name, call);
      this.deadlines.add(call);
      return this.settle(call);
    }
    const call = this.call(name);
    call.command(command);
    if (command.in !== "call-release") return this.settle(call);
    this.calls.delete(name);
    this.deadlines.remove(call);
  }

  /** Fires what is due, such as a timer of no length that the input started, and notes the next deadline. */
  private settle(call: WasmCall): void {
    let { wait } = call;
    if (wait === 0) {
      call.tick();
      ({ wait } = call);
    }
    this.deadlines.set(call, wait < 0 ? Infinity : this.turn.now + wait);
  }
}

/** The calls whose timers a `tick` at `now` would fire. It looks at every call, so it is only for recording. */
export const callsDue = (server: FloorServer, now: number): string[] =>
  server instanceof WasmServer ? server.due(now) : [];

/** Binds an instance that any engine made from server.wasm. The module has no imports. */
export function bindServerCore({ exports }: Pick<WebAssembly.Instance, "exports">): ServerCore {
  const instance = new Instance<ServerExports>(exports);
  const codec = new Codec(instance);
  return {
    decode: (datagram) => codec.decode(datagram),
    encode: (message) => codec.encode(message),
    createServer: (config = {}) => new WasmServer(instance, config),
  };
}
