import { InputError, within } from "../core/errors.js";
import { jsonLine } from "../core/printable.js";
import type { HandsetSettings } from "../handset/settings/schema.js";
import {
  CALL_KEYS_HELP,
  TERMINAL_KEYS_HELP,
  type Terminal,
  type TerminalCommand,
  openTerminal,
} from "../handset/controls/terminal.js";
import { openServiceManager } from "../handset/devices/index.js";
import { controlsOf } from "../handset/settings/controls.js";
import { type TimedEvent, endsThePress } from "../handset/events.js";
import type { Handset } from "../handset/api.js";
import { openHandset } from "../handset/handset.js";
import { describeEvent, describeStatus } from "../handset/display/wording.js";
import type { Signal } from "../handset/lte/signals.js";
import { parseJson } from "../input/json.js";
import { userIdWarnings } from "../input/user-id.js";
import { parseFlags, warn } from "./command.js";
import { obeyOrder } from "./radio-orders.js";
import { Recorders, checkRecordings } from "./radio-recorders.js";
import { readSettings, settingsFlags, settingsHelp } from "./radio-settings.js";
import { Screen } from "./screen.js";
import { untilSignal } from "./signals.js";
import { unkeyFirst } from "./unkey.js";

export const help = `
Usage: mcptt radio [--config FILE] [FLAGS]

Runs one handset. For example, in two terminals:

  mcptt radio --user-id sip:engine-1@fire.example --listen 5004 --peer 5006
  mcptt radio --user-id sip:ladder-2@fire.example --listen 5006 --peer 5004
${settingsHelp}

  --json                   print each event as a line of JSON
  --trace FILE             record a trace for "mcptt replay"
  --capture FILE           record the packets as pcap

Keys: ${TERMINAL_KEYS_HELP}
With call control: ${CALL_KEYS_HELP}
From a pipe, one command a line: down, up, emergency, normal, accept, cancel, position, on-network, off-network, auto,
next, channel NAME, pause, resume, clear-queue [USER...], location [LATITUDE LONGITUDE], ambient, ambient-end,
call USER, answer, reject, hang-up, broadcast, cancel-alert, quit;
or what SIP says of a session or a bearer, as JSON, such as {"in":"call-end"}
`;

const flags = {
  ...settingsFlags,
  json: { type: "boolean" },
  trace: { type: "string" },
  capture: { type: "string" },
} as const;

const REDRAW_MS = 200;
const ignore = (): void => undefined;

function obey(handset: Handset, complain: (message: string) => void): Record<TerminalCommand, () => unknown> {
  const refused = ({ message }: Error): void => complain(message);
  return {
    down: () => handset.press(),
    up: () => handset.release(),
    emergency: () => handset.setCallType("emergency"),
    normal: () => handset.setCallType("normal"),
    accept: () => handset.acceptGrant(),
    cancel: () => handset.cancelRequest(),
    position: () => handset.askQueuePosition(),
    "on-network": () => handset.setMode("on-network").catch(refused),
    "off-network": () => handset.setMode("off-network").catch(refused),
    auto: () => handset.setMode("auto").catch(refused),
    next: () => handset.select(),
    quit: () => handset.finish().catch(ignore),
  };
}

async function operate(settings: HandsetSettings, recorders: Recorders, json: boolean): Promise<void> {
  const screen = new Screen();
  const service = openServiceManager();
  const hasCalls =
    settings.privateCalls !== undefined || [settings, ...(settings.channels ?? [])].some((each) => each.callControl);
  const keysHelp = [TERMINAL_KEYS_HELP, ...(hasCalls ? [CALL_KEYS_HELP] : [])];
  let stopped = false;
  let countdown: NodeJS.Timeout | undefined;
  let terminal: Terminal | undefined = undefined;

  /** Only a time that runs down needs a timer, so an idle radio sleeps. */
  function redraw(): void {
    clearTimeout(countdown);
    if (json || stopped) return screen.show("");
    const { status } = handset;
    screen.show(describeStatus(status));
    if (status.timeLeft !== undefined) countdown = setTimeout(redraw, REDRAW_MS);
  }
  function onCheck(): void {
    service.alive();
    redraw();
  }
  function onEvent(event: TimedEvent): void {
    const words = describeEvent(event);
    stopped ||= event.event === "stopped";
    if (json) screen.print(jsonLine(event));
    else if (words) screen.print(`${new Date().toTimeString().slice(0, 8)} ${words}`);
    if (event.event === "ready" && terminal?.interactive && !json) keysHelp.forEach((line) => screen.print(line));
    if (endsThePress(event)) terminal?.unlatch();
    redraw();
  }
  function complain(message: string): void {
    screen.show("");
    warn(message);
    redraw();
  }
  function attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      complain(error.message);
    }
  }

  const handset = await openHandset(settings, { ...recorders.wiring, onEvent, onCheck });
  recorders.begin();
  service.ready();
  const commands = obey(handset, complain);
  terminal = openTerminal({
    hasCalls,
    command: (command) => commands[command](),
    select: (channel) => attempt(() => handset.select(channel)),
    order: (order, words) => attempt(() => obeyOrder(handset, order, words)),
    signal: (line, place) => attempt(() => within(place, () => handset.signal(parseJson(line) as Signal))),
    mistake: complain,
    end(error) {
      if (error) complain(error.message);
      // Nobody is left to accept a grant. The radio listens on, as it must under a service manager.
      if (!controlsOf(settings).some(({ does }) => does === "talk")) handset.cancelRequest();
    },
  });
  try {
    await untilSignal(handset.closed, () => void handset.close().catch(ignore));
  } finally {
    clearTimeout(countdown);
    service.stopping();
    service.close();
    terminal.close();
  }
}

export async function run(args: string[]): Promise<number> {
  await unkeyFirst(args);
  const { values } = parseFlags(args, flags, 0);
  const settings = await readSettings(values);
  checkRecordings(values, settings);
  for (const warning of userIdWarnings(settings.userId)) warn(`mcptt radio: ${warning}`);
  const recorders = new Recorders();
  try {
    if (values.trace !== undefined) await recorders.trace(values.trace);
    if (values.capture !== undefined) recorders.capture(values.capture);
    recorders.makeRoomForSpeaker(settings);
    await operate(settings, recorders, values.json ?? false);
  } finally {
    recorders.close();
  }
  return recorders.failed ? 1 : 0;
}
