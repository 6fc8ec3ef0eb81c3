import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { createSdpNegotiator } from "../../src/sdp/index.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";

/** A capture of one packet whose link type, USER0, is left for tshark to be told. */
function capture(text) {
  const words = [0xa1b2c3d4, 0x00040002, 0, 0, 65535, 147, 0, 0, text.length, text.length];
  return Buffer.concat([Buffer.from(Uint32Array.from(words).buffer), Buffer.from(text)]);
}

describeWith([tool("tshark")], "Wireshark's SDP dissector", () => {
  it("reads our offer, with no complaint", () => {
    const settings = { role: "client", address: "239.1.2.3", audioPort: 4000, floorPort: 4002, priority: 5 };
    const file = join(scratchFolder(), "offer.pcap");
    writeFileSync(file, capture(createSdpNegotiator(settings).offer()));
    const fields = ["connection_info.address", "connection_info.ttl", "media.port", "mime.type", "fmtp.parameter"];
    const output = execFileSync(
      "tshark",
      ["-r", file, "-o", 'uat:user_dlts:"User 0 (DLT=147)","sdp","0","","0",""', "-Tfields", "-e_ws.expert"].concat(
        fields.map((field) => `-esdp.${field}`),
      ),
      { encoding: "utf8", stdio: "pipe" },
    );
    const amr = "mode-change-capability=2,max-red=0";
    const parameters = `${amr},octet-align=1,${amr},mc_queueing,mc_priority=5`;
    expect(output).toBe(`\t239.1.2.3\t255\t4000,4002\tAMR-WB,AMR-WB\t${parameters}\n`);
  });
});
