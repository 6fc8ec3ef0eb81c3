import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, referenceData, referencePath } from "../support/needs.js";
import { ENGINE, FIRE, forRadio, forServer, group, member, profile, service, ue } from "./documents.js";

const typed = (type: string) => group(FIRE, member(ENGINE, { "participant-type": type, "user-priority": 12 }));
const declaring = (encoding: string, text: string) => `<?xml version="1.0" encoding="${encoding}"?>\n${text}`;
const memberIn = async (document: string | Buffer) => (await forServer([document])).settings.calls[0].members[0];

describe("an XML file", () => {
  const clean = typed("Löschzug & Co");
  const plain = clean.replace("&", "&amp;");

  it.each<[string, string | Buffer]>([
    ["a byte-order mark and CRLF", `\ufeff${declaring("UTF-8", plain).replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\ufeff${declaring("UTF-16", plain)}`, "utf16le")],
    ["big-endian UTF-16 that declares UTF-8", Buffer.from(declaring("UTF-8", plain), "utf16le").swap16()],
    ["UTF-8 that declares UTF-16", declaring("utf-16", plain)],
    ["UTF-8 that declares Latin-1", declaring("ISO-8859-1", plain)],
    ["Latin-1", Buffer.from(declaring("ISO-8859-1", plain), "latin1")],
    ["a blank line before the declaration", `\n${declaring("UTF-8", plain)}`],
    ["CDATA", typed("<![CDATA[Löschzug & Co]]>")],
    ["character references", typed("L&#xF6;schzug &#38; Co")],
    ["comments", `<!-- <!DOCTYPE a> -->${plain.replace("12", "\n 1<!-- <b> -->2<?note a?>\n")}<!-- end -->`],
    ["prefixes", plain.replace(/<(\/?)/g, "<$1g:").replace("<g:group", '<g:group xmlns:g="urn:any"')],
  ])("reads the same with %s", async (_, document) => {
    expect(await memberIn(document)).toMatchObject({ participantType: "Löschzug & Co", userPriority: 12 });
  });

  it.each([
    ["EUC-KR", "\xc6\xc0\xc0\xe5", "팀장"],
    ["windows-1252", "\x80", "€"],
  ])("may be in %s", async (encoding, bytes, text) => {
    expect((await memberIn(Buffer.from(declaring(encoding, typed(bytes)), "latin1"))).participantType).toBe(text);
  });

  it.each<[string, string | Buffer]>([
    ["a.xml:2: a DTD is not allowed", `\n<!DOCTYPE group [<!ENTITY a "b">]>${typed("&a;")}`],
    ["nested more than 32 levels", '<a b="/>">'.repeat(33)],
    ["more than the limit of 100000 elements", `<group>${"<a/>".repeat(100_000)}</group>`],
    ["longer than 8192 characters", `<group a="${"b".repeat(8192)}"/>`],
    ["more than 256 rules", group(FIRE, member(ENGINE), { ruleset: "<rule/>".repeat(257) })],
    ["a.xml is empty", " \n"],
    ["not XML", '{"userId": "sip:a@b"}'],
    ["a.xml:2: not XML (Opening and ending tag mismatch", "<group>\n<list></group>"],
    ["not XML (unclosed", "<group><list>"],
    ["not XML (entity not found", typed("&nbsp;")],
    ["not XML", plain + plain],
    ["control character", Buffer.from([0x3c, 0, 0, 0, 0x61, 0, 0, 0])],
    ["not UTF-8 or UTF-16", Buffer.from(plain, "latin1")],
    ['cannot be read as "klingon"', Buffer.from(declaring("klingon", plain), "latin1")],
    ["html is none of the known documents", "<html/>"],
    ["group has no list-service", "<group/>"],
    ["list-service's uri is missing", "<group><list-service/></group>"],
    ["must be a URI", group(FIRE, member("sip:a&#27;[2J@b"))],
    ['protect-media is "no", but must be true or false', group(FIRE, { "protect-media": "no" })],
    ["protect-media contradicts the one on line 1", group(FIRE, { "protect-media": 1 }, { "protect-media": 0 })],
    [`entry of ${ENGINE} contradicts`, group(FIRE, member(ENGINE), member(ENGINE, { "user-priority": 1 }))],
  ])("is refused with: %s", async (message, document) => {
    await expect(forServer([document])).rejects.toThrow(message);
  });

  it.each([ue, service, (content) => profile(ENGINE, content), (content) => group(FIRE, content)])(
    "counts once if it is given twice, and is refused beside another version (%#)",
    async (make) => {
      const twice = await forRadio([make({ a: 1 }), `<!-- a copy -->${make({ a: " 1 " })}`]);
      expect(twice.settings).toEqual((await forRadio([make({ a: 1 })])).settings);
      expect(twice.notes).toMatch(/a.xml and b.xml: .* is given twice/);
      await expect(forRadio([make({ a: 1 }), make({ a: 2 })])).rejects.toThrow("a.xml and b.xml give two versions");
    },
  );
});

describe("mcptt import", () => {
  it("prints only settings on standard output, with a key file's whole path", () => {
    const { status, stdout, stderr } = mcptt(["import", "--key-file=group.key", "-"], typed("crew"));
    expect([status, JSON.parse(stdout)]).toMatchObject([0, { userId: ENGINE, keyFile: resolve("group.key") }]);
    expect(stderr).toContain("mcptt import: not used: standard input: list-service/list/entry: participant-type\n");
  });

  it("exits with 1 on a file past the limit, and with 2 on wrong usage", () => {
    const path = join(scratchFolder(), "large.xml");
    writeFileSync(path, " ".repeat((4 << 20) + 1));
    const key = "0123456789abcdef".repeat(2);
    const runs = [[path], [], ["--for=server", "--server=5004", path], [`--key-file=${key}`, path]];
    expect(runs.map((args) => mcptt(["import", ...args]))).toMatchObject([
      { status: 1, stdout: "", stderr: expect.stringContaining("larger than the limit of 4194304 bytes") },
      { status: 2, stderr: expect.stringContaining("FILE is missing") },
      { status: 2, stderr: expect.stringContaining("--server goes only with --for radio") },
      { status: 2, stderr: expect.not.stringContaining(key) },
    ]);
  });
});

describeWith([referenceData], "other implementations' documents", () => {
  const read = (...names: string[]) => names.map((name) => readFileSync(referencePath(`configuration/${name}.xml`)));

  it("each import, for a radio and for a server", async () => {
    const names = readdirSync(referencePath("configuration")).flatMap((name) => /(.*)\.xml$/.exec(name)?.[1] ?? []);
    expect(names.length).toBeGreaterThanOrEqual(12);
    for (const document of read(...names)) {
      expect((await forRadio([document])).settings.userId).toMatch(/^(sip|tel):/);
      expect((await forServer([document])).settings.calls).toBeInstanceOf(Array);
    }
  });

  it("give the values that they hold", async () => {
    const cims = await forRadio(read("cims-group", "cims-ue-init", "cims-service"), { userId: "tel:+82510002003" });
    expect(cims.settings).toMatchObject({
      priority: 1,
      codec: "amr-wb",
      protectMedia: false,
      maxCallType: "emergency",
    });
    expect(cims.settings.timers).toEqual({
      T100: 1000,
      T101: 1000,
      T103: 4000,
      T104: 4000,
      T132: 2000,
      T206: 4000,
      T207: 3000,
    });
    const mcop = await forRadio(read("mcop-ue-init", "mcop-user-profile"));
    expect([mcop.settings.userId, mcop.settings.timers]).toEqual(["sip:police_chief@organization.org", undefined]);
    expect(mcop.notes).toContain("CANNOT RAISE AN EMERGENCY");
    expect((await forRadio(read("openmcx-group", "openmcx-user-profile"))).settings).toMatchObject({
      ...{ groupId: "sip:operations@mcx.test", protectMedia: false, protectFloorControl: true },
    });
    const { settings } = await forServer(read("vectorcore-service", "vectorcore-group-upload", "cims-group-early"));
    expect(settings).toMatchObject({ queueCapacity: 10, timers: { T2: 300_000, T11: 5000 }, counters: { C7: 3 } });
    expect(settings.calls).toMatchObject([
      { timers: { T4: 3000 }, members: [{ fmtp: "mc_queueing;mc_priority=7" }, { userPriority: 5 }] },
      { members: [{}, { participantType: "MCPTT Administrator" }] },
    ]);
  });
});
