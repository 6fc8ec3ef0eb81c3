import { beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { EmulatedBoard } from "../../src/lab/board/emulated.js";
import { connectModem } from "../../src/lab/board/modem.js";
import { Command, Sabotage } from "../../src/lab/board/protocol.js";
import { Qemu } from "../../src/lab/board/qemu.js";
import { openSerialBoard } from "../../src/lab/board/serial.js";
import { isRtcp } from "../../src/media/rtp.js";
import { builtFile, loadRadioCore } from "../../src/modules.js";
import { openChannel } from "../../src/net/channel.js";
import { firmwareTools, freshFirmware } from "../support/firmware.js";
import { describeWith, tool } from "../support/needs.js";
import { ENGINE, next, record, rtp, startBoard, transmit } from "./support/board.js";

const core = await loadRadioCore();
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** Puts the board in a call with one UDP peer, which notes what it hears. */
async function callWithPeer(board, call = {}) {
  const heard = [];
  const peer = await openChannel(
    {},
    { datagram: (bytes) => heard.push(isRtcp(bytes) ? core.decode(bytes)[0].type : "RTP") },
  );
  onTestFinished(() => peer.close());
  const modem = await connectModem(board, { radio: ENGINE, call, channel: { to: [peer.local] } });
  onTestFinished(() => modem.close());
  return { heard, modem, send: (datagram) => peer.sendTo(datagram, modem.local) };
}

/** The emulated board's UART, as a real terminal device. */
async function boardOnTerminal() {
  const qemu = new Qemu(builtFile("firmware.bin"), ["-serial", "pty"]);
  onTestFinished(() => qemu.stop());
  const [path] = /\/dev\/pts\/\d+/.exec(await qemu.monitor("info chardev"))!;
  await qemu.execute("cont");
  await qemu.setKey("ctrl", true, false);
  const board = await openSerialBoard(path);
  onTestFinished(() => board.close());
  await board.buttonReady();
  return { board, qemu };
}

describeWith(firmwareTools, "a board behind the modem", () => {
  beforeAll(freshFirmware);

  it.each([
    ["in the emulator", startBoard],
    ["on a serial port", async () => (await boardOnTerminal()).board],
  ])("talks, is pre-empted and listens over UDP, %s", async (_, open) => {
    const board = await open();
    const { heard, send } = await callWithPeer(board);
    await board.press();
    await transmit(board, true);
    await board.speak(rtp(0));

    const fields = [
      { id: 0, priority: 200 },
      { id: 6, userId: "sip:chief@example.org" },
    ];
    send(core.encode({ type: "Floor Request", ssrc: 2, fields }));
    await transmit(board, false);
    send(rtp(2));
    expect(await next(board, "speech")).toEqual(rtp(2));
    await eventually(() =>
      expect([...new Set(heard)]).toEqual(["Floor Request", "Floor Taken", "RTP", "Floor Granted"]),
    );
  });

  it("has its floor released when it restarts, and rejoins as a listener", async () => {
    const board = await startBoard();
    const { heard, send } = await callWithPeer(board, { originator: true });
    await board.enterTestMode();
    const rejoined = next(board, "event", ({ state }) => state === "silence");
    await expect(board.command(Command.Sabotage, { code: Sabotage.Fault })).rejects.toThrow("restarted");
    await rejoined;
    send(rtp(2));
    await next(board, "speech");
    await eventually(() => expect(heard).toEqual(["Floor Granted", "Floor Release"]));
  });

  it.each([
    ["the modem closes", (_, modem) => modem.close()],
    ["the emulator dies", (board) => board.qemu.stop()],
  ])("has its floor released when %s", async (_, end) => {
    const board = await startBoard();
    const { heard, modem } = await callWithPeer(board, { originator: true });
    await transmit(board, true);
    await end(board, modem);
    await transmit(board, false);
    await eventually(() => expect(heard).toEqual(["Floor Granted", "Floor Release"]));
  });

  it("debounces the link's contact, and reports a serial port that goes away", async () => {
    const { board, qemu } = await boardOnTerminal();
    const changes = record(board, "button");
    await Promise.all([board.press(), board.release(), next(board, "button", (down) => !down)]);
    expect(changes).toEqual([true, false]);
    await Promise.all([next(board, "lost"), qemu.stop()]);
    await expect(board.report()).rejects.toThrow("/dev/pts/");
  });
});

describeWith([tool("stty")], "a board that cannot be opened", () => {
  it("names what is wrong with a serial port or an image", async () => {
    await expect(openSerialBoard("/dev/no-such-port")).rejects.toThrow("cannot open /dev/no-such-port: no such file");
    await expect(openSerialBoard("/dev/null")).rejects.toThrow("not a serial port");
    await expect(EmulatedBoard.start({ image: "missing.bin" })).rejects.toThrow("npm run firmware");
  });
});
