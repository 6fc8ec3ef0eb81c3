import { mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ServerKeys } from "../../src/server/keys.js";
import { range } from "../media/support/call.js";
import { damaged } from "../media/support/fuzz.js";
import { floorPacket, hex, speechPacket } from "../media/support/keys.js";
import { scratchFolder } from "../support/cli.js";
import { fuzzRuns } from "../support/seed.js";
import { fileOf, followClock, holder, inSeconds, key, save, textOf, user } from "./support.js";

const [first, second] = [key("gmk", 1), key("gmk", 2)];
const gmkIdOf = (sent: Buffer) => sent.readUInt32BE(sent.length - 12);
const shortened = (sent: Buffer) => Buffer.concat([sent.subarray(0, -8), sent.subarray(-4)]);

describe("a nonce", () => {
  it.each(["gmk", "pck"] as const)(
    "never repeats under a %s, across restarts with one SSRC and the same sequence numbers",
    async (kind) => {
      const stateFolder = scratchFolder();
      const listener = await holder("ladder", [key(kind)]);
      const sent: Buffer[] = [];
      for (const count of [1, 0, 257, 3]) {
        const run = await holder("engine", [key(kind)], { stateFolder });
        sent.push(...range(0, count).map((at) => run.seal(speechPacket(at % 7))));
      }
      expect(new Set(sent.map((packet) => hex(packet.subarray(2, 4)) + hex(packet.subarray(-4)))).size).toBe(261);
      expect(new Set(sent.map((packet) => listener.verdict(packet)))).toEqual(new Set(["accepted"]));
      expect(sent.map((packet) => listener.verdict(packet))).not.toContain("accepted");
    },
  );

  it("under a PCK goes on across the wrap, but no run starts beyond it, where a new listener could not follow", async () => {
    const stateFolder = scratchFolder();
    const start = () => holder("engine", [key("pck")], { stateFolder });
    (await start()).seal(speechPacket(0));
    const folder = readdirSync(stateFolder, { recursive: true, encoding: "utf8" }).find((name) =>
      name.endsWith("ssrc-7"),
    )!;
    writeFileSync(join(stateFolder, folder, "64500"), "");
    const [engine, ladder] = [await start(), await holder("ladder", [key("pck")])];
    const sent = range(0, 1100).map((at) => engine.seal(speechPacket(at)));
    expect(sent.at(-1)!.readUInt16BE(2)).toBe(63);
    expect(new Set(sent.map((packet) => ladder.verdict(packet)))).toEqual(new Set(["accepted"]));
    const again = await start();
    expect([again.prepare("on-network", 7), again.prepare("on-network", 8)]).toEqual([
      expect.stringContaining("new PCK"),
      undefined,
    ]);
  });

  it("differs between the two ends of a CSK, even with one SSRC and counters that start together", async () => {
    const csk = key("csk");
    const folders = [scratchFolder(), scratchFolder()];
    (await holder("engine", [csk], { stateFolder: folders[0] })).seal(floorPacket());
    for (const name of readdirSync(folders[0])) {
      mkdirSync(join(folders[1], name));
      for (const mark of readdirSync(join(folders[0], name))) writeFileSync(join(folders[1], name, mark), "");
    }
    const [radio, { ring }] = await Promise.all(folders.map((stateFolder) => holder("engine", [csk], { stateFolder })));
    const guard = new ServerKeys(ring, {}).guard({}, { end: "server" });
    const sent = range(0, 20).flatMap(() => [radio.seal(floorPacket()), guard.protect(floorPacket())]);
    expect(new Set(sent.map((packet) => hex(packet.subarray(-8)))).size).toBe(40);
    expect(radio.verdict(sent[0])).toBe("own");
  });
});

describe("of several keys", () => {
  it("the one that was activated last is sent under, and all that have not ended are heard", async () => {
    const clock = followClock({ now: 0 });
    const keys = [
      key("gmk", 3, { activation: inSeconds(20), expiry: inSeconds(30) }),
      { ...second, activation: inSeconds(10) },
      { ...first, expiry: inSeconds(15) },
    ];
    const [engine, ladder] = [await holder("engine", keys), await holder("ladder", keys)];
    const at = (seconds: number) => ((clock.now = 1000 * seconds), engine.seal(speechPacket(seconds)));
    const sent = [0, 9, 10, 20, 30].map(at);
    expect(sent.map((packet) => gmkIdOf(packet) & 0xf)).toEqual([1, 1, 2, 3, 2]);
    clock.now = 14_000;
    expect([sent[0], sent[3]].map((packet) => ladder.verdict(packet))).toEqual(["accepted", "accepted"]);
    clock.now = 15_000;
    expect(ladder.verdict(sent[1])).toBe("expired-key");
  });

  it("a channel uses those of its own group and user", async () => {
    const keys = [
      { ...first, groups: ["sip:fire@x"] },
      { ...second, groups: ["sip:police@x"] },
      key("csk", 1, { user: user("engine") }),
      key("csk", 2, { user: user("patrol") }),
    ];
    const [engine, patrol] = [
      await holder("engine", keys, { groupId: "sip:fire@x" }),
      await holder("patrol", keys, { groupId: "sip:police@x" }),
    ];
    expect(engine.description).toMatch(/speech under GMK 00abc001 .*floor control under CSK 20abc001/);
    expect([speechPacket(1), floorPacket()].map((packet) => engine.verdict(patrol.seal(packet)))).toEqual([
      "wrong-mki",
      "wrong-mki",
    ]);
  });

  it("one that every member has cannot stand for the server's", async () => {
    const keys = [first, key("csk"), key("musik")];
    const [engine, insider] = [await holder("engine", keys), await holder("insider", keys)];
    const forgeries = [
      insider.protect("off-network", floorPacket())!,
      new ServerKeys(insider.ring, {}).protectOnBearer(floorPacket(), { names: [] }),
    ];
    expect([...forgeries, floorPacket()].map((packet) => engine.verdict(packet))).toEqual([
      "wrong-mki",
      "wrong-mki",
      "unprotected",
    ]);
  });
});

describe("a replay", () => {
  it("is refused with its MKI shortened, and after its key has left the file and come back", async () => {
    const clock = followClock({ now: 0 });
    const path = fileOf([first]);
    const [engine, ladder] = [await holder("engine", [first]), await holder("ladder", path)];
    const [sent, later] = [1, 2].map((sequence) => engine.seal(speechPacket(sequence)));
    expect([sent, shortened(sent)].map((packet) => ladder.verdict(packet))).toEqual(["accepted", "replayed"]);
    const verdicts = [[first, second], [second], [first]].map((keys) => {
      save(path, keys);
      ladder.ring.look();
      clock.now += 5000;
      return ladder.verdict(sent);
    });
    expect([...verdicts, ladder.verdict(shortened(later))]).toEqual(["replayed", "wrong-mki", "replayed", "accepted"]);
  });

  it("window is each member's own, even if two have one SSRC", async () => {
    const [engine, chief, ladder] = await Promise.all(
      ["engine", "chief", "ladder"].map((name) => holder(name, [first])),
    );
    const sent = [engine, chief, engine, chief].flatMap((talker, turn) =>
      range(100 * turn, 70).map((at) => talker.seal(speechPacket(at))),
    );
    expect(new Set(sent.map((packet) => ladder.verdict(packet)))).toEqual(new Set(["accepted"]));
  });
});

describe("a key file that changes", () => {
  async function following(content: Parameters<typeof fileOf>[0]) {
    const clock = followClock({ now: 0 });
    const path = fileOf(content);
    const radio = await holder("engine", path);
    const news: string[] = [];
    radio.ring.listener = {
      changed: () => news.push("changed"),
      warn: (message) => news.push(message.replace(path, "FILE")),
    };
    const wait = (ms: number) => ((clock.now += ms), radio.ring.look());
    return { path, radio, news, wait };
  }

  it("is left alone while it is being written", async () => {
    const { path, radio, news, wait } = await following([first]);
    const whole = textOf([{ ...second, revoked: true }, first]);
    for (const part of ["", whole.slice(0, 40), whole.slice(0, whole.indexOf("revoked")), whole]) {
      save(path, part, 0);
      wait(400);
    }
    expect(news).toEqual([]);
    wait(400);
    expect([news, radio.ring.all.map(({ revoked }) => revoked)]).toEqual([["changed"], [true, undefined]]);
  });

  it("is reported once if it is broken or gone, and the old keys stay", async () => {
    const { path, radio, news, wait } = await following([first]);
    for (const change of [() => save(path, "[gmk]\nkey = 12"), () => save(path, ""), () => rmSync(path)]) {
      change();
      range(0, 3).forEach(() => wait(1000));
    }
    expect(gmkIdOf(radio.seal(speechPacket(1)))).toBe(first.id);
    symlinkSync(fileOf([second]), path);
    wait(1000);
    expect(news.map((message) => message.replace("the old keys stay in use, because ", ""))).toEqual([
      "FILE: line 2: the key must have 32 hexadecimal digits, not 2",
      "FILE: the key is missing",
      "FILE has gone",
      "changed",
    ]);
  });

  it("cannot bring a revoked key back, nor keep it for a moment", async () => {
    const { path, radio, wait } = await following([first]);
    const sent = (await holder("ladder", [first])).seal(speechPacket(1));
    for (const keys of [[{ ...first, revoked: true }], [first]]) {
      save(path, keys);
      wait(0);
      expect([radio.verdict(sent), radio.protect("on-network", speechPacket(1))]).toEqual(["revoked-key", undefined]);
    }
  });

  it("may be of the first format, and what that protected stays protected", async () => {
    const { path, radio, wait } = await following("aa".repeat(28));
    const [old, renewed] = await Promise.all(["aa", "bb"].map((byte) => holder("ladder", fileOf(byte.repeat(28)))));
    save(path, "bb".repeat(28));
    wait(0);
    expect([old, renewed].map((talker, at) => radio.verdict(talker.seal(speechPacket(1, at))))).toEqual([
      "accepted",
      "accepted",
    ]);
    wait(3000);
    expect(radio.verdict(old.seal(speechPacket(2)))).toBe("forged");
    save(path, [first]);
    wait(0);
    expect([radio.fault("on-network"), radio.protect("on-network", floorPacket())]).toEqual([
      "there is no CSK",
      undefined,
    ]);
  });
});

describe("a flood of unknown GUK-IDs", () => {
  it("gets 128 tries at once and 500 a second, and costs a new talker one packet and a known or named one none", async () => {
    const clock = followClock({ now: 0 });
    const [ladder, known, named, unknown] = await Promise.all(
      ["ladder", "known", "named", "unknown"].map((name) => holder(name, [first])),
    );
    const forgery = known.seal(speechPacket(0, 9));
    let gukId = 0;
    function tried(count: number) {
      const verdicts = range(0, count).map(
        () => (forgery.writeUInt32BE(++gukId, forgery.length - 8), ladder.verdict(forgery)),
      );
      return verdicts.filter((verdict) => verdict !== "throttled").length;
    }
    ladder.verdict(known.seal(speechPacket(1, 1)));
    clock.now = 60_000;
    expect(tried(5000)).toBe(128);
    clock.now += 100;
    expect(tried(200)).toBe(50);
    expect(ladder.verdict(known.seal(speechPacket(2, 1)))).toBe("accepted");
    expect(ladder.verdict(named.seal(speechPacket(1, 2)), [user("named")])).toBe("accepted");
    expect([1, 2].map((sequence) => (tried(100), ladder.verdict(unknown.seal(speechPacket(sequence, 3)))))).toEqual([
      "throttled",
      "accepted",
    ]);
  });
});

it("no bytes but the sender's own are accepted, under any kind of key", async () => {
  for (const keys of [[first, key("csk")], [key("pck")]]) {
    const [engine, ladder] = [await holder("engine", keys), await holder("ladder", keys)];
    const plain = [speechPacket(1), floorPacket()];
    const sent = plain.map((packet) => Buffer.from(engine.protect("off-network", packet)!));
    fc.assert(
      fc.property(damaged(fc.constantFrom(...sent)), (bytes) => {
        const result = ladder.unprotect("off-network", bytes, [user("engine")]);
        return (
          typeof result === "string" || plain.some((packet) => hex(packet.subarray(4)) === hex(result.subarray(4)))
        );
      }),
      fuzzRuns(400),
    );
  }
});

it("held keys cannot be printed", async () => {
  const radio = await holder("engine", fileOf([first, key("csk")]));
  radio.seal(speechPacket(1));
  const shown = (value) =>
    inspect(value, { depth: null, showHidden: true, breakLength: Infinity, compact: true }).replace(/\s/g, "");
  const leaks = (value) =>
    [first.key.slice(0, 4).join(), hex(first.key.slice(0, 4))].some((start) => shown(value).includes(start));
  expect([leaks(first), leaks([radio, radio.ring.all])]).toEqual([true, false]);
});
