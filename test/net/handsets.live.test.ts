// Whole `mcptt radio` processes, on networks that change under them.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { speak } from "../../src/media/voices.js";
import { readWavFile } from "../../src/media/wav-reader.js";
import { namespace, namespaceNeeds } from "../handset/support/namespaces.js";
import { between, holdsSpeech } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith } from "../support/needs.js";
import { radioProcess, wavFile } from "../support/radio-process.js";
import { cable, host, soon } from "./support/hosts.js";

type Radio = Awaited<ReturnType<typeof radioProcess>>;

const SPEECH_MS = 900;
const sentence = between(await speak("Engine one on scene, all clear.", "rms"), 0, SPEECH_MS);
const GROUP = "--group=239.1.2.3:5004/5006";

/** One that records what it hears. */
async function listener(flags: string[], launch: Parameters<typeof radioProcess>[2]) {
  const file = join(scratchFolder(), "heard.wav");
  const radio = await radioProcess(
    "listener",
    [...flags, `--speaker=${file}`, "--set=tones=false", "--set=playoutDelayMs=300"],
    launch,
  );
  const hasHeardSpeech = async () => holdsSpeech(await readWavFile(file), sentence);
  return { ...radio, hears: () => expect.poll(hasHeardSpeech, { timeout: 10_000, interval: 500 }).toBe(true) };
}

/** The first such event after `change`, which must come within 5 s. */
async function after(change: () => unknown, radio: Radio, wanted: object) {
  const from = radio.events.length;
  change();
  await soon(() => radio.events.slice(from)).toContainEqual(expect.objectContaining(wanted));
  return radio.matching(wanted, from)[0];
}

function withoutKoffi() {
  const file = join(scratchFolder(), "no-koffi.cjs");
  writeFileSync(file, `process.dlopen = () => { throw new Error("no native modules here"); };`);
  return [`--require=${file}`];
}

describeWith(namespaceNeeds, "a radio on a network that changes", () => {
  const talking = () => `--microphone=${wavFile(sentence)}`;

  it("tells of each loss of its link, refuses a press meanwhile, and is heard afterwards", async () => {
    const [a, b] = await Promise.all([namespace(), namespace()]);
    cable(a, b);
    b.ip("link set lan0 down");
    const flags = [GROUP, "--interface=lan0"];
    const [talker, far] = await Promise.all([radioProcess("talker", [...flags, talking()], a), listener(flags, b)]);
    const [lost, restored] = ["lost", "restored"].map((event) => ({ event, part: "directLink" }));

    expect((await talker.until(lost)).message).toMatch(/"lan0" has no carrier/);
    const refusal = await after(() => talker.say("down", "up"), talker, { event: "denied" });
    expect(JSON.stringify(refusal)).toMatch(/has no carrier/);
    await after(() => b.ip("link set lan0 up"), talker, restored);
    expect(talker.matching({ event: "go-ahead" })).toEqual([]);

    await far.until(restored);
    await after(() => a.ip("link del lan0"), far, lost);
    await after(() => cable(a, b), far, restored);
    await after(() => talker.say("down"), talker, { event: "go-ahead" });
    await far.hears();

    const from = talker.events.length;
    await after(() => a.ip("link set lan0 down"), talker, { event: "stop-transmitting" });
    expect(talker.matching(lost, from)).toHaveLength(1);
  });

  it("finds its server again from a new address behind a NAT, before it has ever talked", async () => {
    const [inside, router, outside] = await Promise.all([namespace(), namespace(), host()]);
    cable(inside, router, 0);
    cable(router, outside, 1);
    router.run("sh", "-c", "echo 1 > /proc/sys/net/ipv4/ip_forward");
    router.nft("table ip nat { chain out { type nat hook postrouting priority 100; masquerade random; }; }");
    inside.ip("route add default via 10.0.0.2");
    const members = [
      { ssrc: 1, userId: "sip:listener@example", learnAddress: "always" as const },
      { ssrc: 2, userId: "sip:talker@example", address: "10.0.1.2:6000/6002" },
    ];
    await outside.call("serve", { listen: "10.0.1.2:5004/5006", calls: [{ call: "c", members }] });
    const server = "--server=10.0.1.2:5004/5006";
    const [talker, far] = await Promise.all([
      radioProcess("talker", [server, "--ssrc=2", "--listen=10.0.1.2:6000/6002", talking()], outside),
      listener([server, "--ssrc=1", "--listen=0.0.0.0:6000/6002"], inside),
    ]);

    await after(() => inside.ip("address flush dev lan0"), far, { event: "lost", part: "serverLink" });
    const move = () => inside.ip("address add 10.0.0.9/24 dev lan0", "route add default via 10.0.0.2");
    await after(move, far, { event: "restored", part: "serverLink" });
    talker.say("down");
    await far.hears();
  });

  it("says what it lacks without koffi, and still joins its group again after a replug", async () => {
    const [a, b] = await Promise.all([namespace(), namespace()]);
    const plug = () => (cable(a, b), [a, b].forEach((end) => end.ip("route add 224.0.0.0/4 dev lan0")));
    plug();
    const [talker, far] = await Promise.all([
      radioProcess("talker", [GROUP, "--codec=opus", talking()], a),
      listener([GROUP, "--codec=opus"], { ...b, nodeFlags: withoutKoffi() }),
    ]);
    expect((await far.until({ event: "warning" })).message).toMatch(/no DSCP .* no native modules here/);

    await after(() => a.ip("link del lan0"), far, { event: "lost", part: "directLink" });
    await after(plug, far, { event: "restored", part: "directLink" });
    talker.say("down");
    await far.hears();
  });
});
