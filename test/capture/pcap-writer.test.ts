import fc from "fast-check";
import { join } from "node:path";
import { expect, it } from "vitest";
import { addressBytes, addressText } from "../../src/lab/capture/address.js";
import { PcapWriter } from "../../src/lab/capture/pcap-writer.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { tsharkFields } from "../support/tshark.js";

const at = (address: string, port = 40000) => ({ address, port });

describeWith([tool("tshark")], "tshark reads a capture that is still open", () => {
  it("with the same times, addresses and bytes, and good checksums", () => {
    const path = join(scratchFolder(), "call.pcap");
    const writer = new PcapWriter(path);
    const routes = [
      ["127.0.0.1", "239.1.2.3", "127.0.0.1>239.1.2.3"],
      ["fe80::1%lo", "ff02::1:3", "fe80::1>ff02::1:3"],
      ["::ffff:10.0.0.1", "10.0.0.2", "10.0.0.1>10.0.0.2"],
      ["::", "10.0.0.2", "::>::ffff:10.0.0.2"],
    ];
    const payloads = fc.sample(fc.uint8Array({ minLength: 1, maxLength: 1500, size: "max" }), 100);
    const expected = payloads.map((payload, index) => {
      const [from, to, route] = routes[index % routes.length];
      writer.write({ time: 1_700_000_000_000.25 + index, from: at(from), to: at(to, 40001), payload });
      const time = `1700000000.${String(index).padStart(3, "0")}250000`;
      return `${time} ${route} 40000>40001 ${route.includes(":") ? "" : 1} 1 ${Buffer.from(payload).toString("hex")}`;
    });
    const fields = "frame.time_epoch ip.src ipv6.src ip.dst ipv6.dst udp.srcport udp.dstport ip.checksum.status";
    const checks = ["-oip.check_checksum:TRUE", "-oudp.check_checksum:TRUE"];
    const rows = tsharkFields(path, `${fields} udp.checksum.status udp.payload`.split(" "), ...checks);
    expect(rows.map((c) => `${c[0]} ${c[1]}${c[2]}>${c[3]}${c[4]} ${c[5]}>${c.slice(6).join(" ")}`)).toEqual(expected);
    writer.close();
  });
});

it("spells IPv6 addresses as URLs do", () => {
  const groups = fc.array(fc.constantFrom(0, 0, 1, 0x100, 0xabc0), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(groups, (numbers) => {
      const full = numbers.map((group) => group.toString(16)).join(":");
      const short = new URL(`http://[${full}]`).hostname.slice(1, -1);
      expect([full, short].map((address) => addressText(addressBytes(address)))).toEqual([short, short]);
    }),
  );
});

it("names what it cannot write", () => {
  const folder = scratchFolder();
  expect(() => new PcapWriter(join(folder, "none/call.pcap"))).toThrow(/cannot write .*no such file/);
  const writer = new PcapWriter(join(folder, "call.pcap"));
  const good = { from: at("::1"), to: at("::1"), payload: new Uint8Array(1) };
  expect(() => writer.write({ ...good, to: at("radio.example") })).toThrow(/must be an IPv4 or IPv6 address/);
  expect(() => writer.write({ ...good, payload: new Uint8Array(70_000) })).toThrow(/over the limit/);
  writer.close();
});
