import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { namespaceNeeds } from "../handset/support/namespaces.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith } from "../support/needs.js";
import { cable, converse, healthy, host, soon, twoHosts } from "./support/hosts.js";

describeWith(namespaceNeeds, "a link on a network that changes", () => {
  it("names its own group, and no other program, as what holds its port", async () => {
    const [a, b] = await twoHosts();
    cable(a, b);
    await healthy(await a.link("group", ["239.1.2.3:5004"], { interface: "lan0" }));
    const opening = a.link("server", ["10.0.0.2:6000"], { listen: "0.0.0.0:5004" });
    await expect(opening).rejects.toThrow("the radio cannot use both 0.0.0.0:5004 and 239.1.2.3:5004");
  });

  it("joins its group when the adapter comes, names each fault, and joins again after a replug", async () => {
    const [a, b] = await twoHosts();
    const groups = ["239.1.2.3:5004/5006", "[ff15::7]:5004", "[ff02::7]:5004"];
    const onLan = (end: typeof a) =>
      Promise.all(groups.map((group) => end.link("group", [group], { interface: "lan0" })));
    const [ours, theirs] = await Promise.all([onLan(a), onLan(b)]);
    const allConverse = () => Promise.all(ours.map((link, index) => converse(link, theirs[index])));
    const allSay = async (fault: RegExp) => {
      for (const link of ours) expect(await link.check()).toMatch(fault);
    };

    await allSay(/"lan0" is not up; these are: lo$/);
    cable(a, b);
    await allConverse();
    expect(await ours[0].read()).toMatchObject({ listen: groups[0], speech: [expect.any(String)] });

    b.ip("link set lan0 down");
    await allSay(/"lan0" has no carrier; check its cable/);
    a.ip("link set lan0 down");
    await allSay(/"lan0" is not up; turn it on/);

    a.ip("link del lan0");
    cable(a, b);
    await allConverse();
    // This time no check sees the adapter gone.
    a.ip("link del lan0");
    cable(a, b);
    await allConverse();

    const { changes } = await ours[0].read();
    a.ip("address flush dev lan0");
    await allSay(/"lan0" has no IPv[46] address/);
    expect((await ours[0].read()).changes).toBe(changes + 1);
    a.ip("address add 10.0.0.9/24 dev lan0", "address add fe80::9/64 dev lan0 nodad");
    await allConverse();
  });

  it("follows a route, an address and a firewall", async () => {
    const [a, b] = await twoHosts();
    const group = await a.link("group", ["239.1.2.3:5004"]);
    const client = await a.link("server", ["10.0.0.2:6000"], { listen: "0.0.0.0:6000" });
    const bound = await a.link("peers", ["10.0.0.2:7000"], { listen: "10.0.0.1:7000" });
    expect(await group.check()).toMatch(/^cannot join 239.1.2.3:5004: .* name the interface/);
    expect(await client.check()).toMatch(/^cannot reach 10.0.0.2:6000: network is unreachable; check the link/);
    expect(await bound.check()).toMatch(/^cannot listen on 10.0.0.1:7000: address not available; give an address/);

    for (const n of [0, 1]) cable(a, b, n);
    const server = await b.link("peers", ["10.0.0.1:6000"], { listen: "0.0.0.0:6000" });
    const peer = await b.link("peers", ["10.0.0.1:7000"], { listen: "0.0.0.0:7000" });
    await Promise.all([converse(client, server), converse(bound, peer)]);
    for (const lan of ["lan0", "lan1"]) {
      a.ip(`route replace 224.0.0.0/4 dev ${lan}`);
      await converse(group, await b.link("group", ["239.1.2.3:5004"], { interface: lan }));
    }

    const { changes } = await client.read();
    a.ip("address del 10.0.0.1/24 dev lan0", "address add 10.0.0.9/24 dev lan0");
    expect([await client.check(), (await client.read()).changes]).toEqual([undefined, changes + 1]);
    expect(await bound.check()).toMatch(/^cannot listen on 10.0.0.1:7000/);
    a.ip("address del 10.0.0.9/24 dev lan0", "address add 10.0.0.1/24 dev lan0");
    await Promise.all([converse(client, server), converse(bound, peer)]);

    a.nft("table ip wall { chain out { type filter hook output priority 0; udp dport 6000 drop; }; }");
    await client.send("forbidden");
    expect((await client.read()).fault).toMatch(/^cannot send to 10.0.0.2:6000: .*; check the firewall/);
    expect(await client.check()).toMatch(/firewall/);
    a.nft("delete table ip wall");
    expect(await client.check()).toBeUndefined();
    await converse(client, server);
  });

  it("hears only its own group and interface, and knows an address however it is spelt", async () => {
    const [a, b] = await twoHosts();
    for (const n of [0, 1]) cable(a, b, n);
    const places = ["239.1.2.3:5004", "239.1.2.4:5004", "[ff15::3]:5004", "[ff15::4]:5004"].flatMap((group) =>
      ["lan0", "lan1"].map((lan) => ({ group, lan })),
    );
    const pairs = [];
    for (const { group, lan } of places) {
      pairs.push(await Promise.all([a, b].map((end) => end.link("group", [group], { interface: lan }))));
    }
    for (const [ours, theirs] of pairs) await converse(ours, theirs);
    for (const link of pairs.flat()) expect(await link.speech()).toHaveLength(1);

    const limited = await a.link("peers", ["10.0.0.2:6000"], { listen: "0.0.0.0:6000", interface: "10.0.0.1" });
    await (await b.link("peers", ["10.0.1.1:6000"])).send("by the other cable");
    await converse(limited, await b.link("peers", ["10.0.0.1:6000"], { listen: "0.0.0.0:6000" }));
    expect(await limited.read()).toMatchObject({ strangers: 1, speech: [expect.stringMatching(/^word/)] });

    const index = /^\d+/.exec(a.ip("link show lan1"))![0];
    const spellings = [
      ["[FD00:0:0::0002]", "[fd00::1]"],
      ["[::ffff:10.0.0.2]", "10.0.0.1"],
      ["[fe80::2%lan0]", "[fe80::1%lan0]"],
      [`[fe80::2%${index}]`, "[fe80::1%lan1]"],
    ];
    for (const [n, [far, near]] of spellings.entries()) {
      const listen = `[::]:${7000 + n}`;
      const client = await a.link("server", [`${far}:${7000 + n}`], { listen });
      await converse(client, await b.link("server", [`${near}:${7000 + n}`], { listen }));
    }
  });

  it("starts before its server has a name, follows the name, and waits for no resolver", async () => {
    const folder = scratchFolder();
    const files = { hosts: "", "resolv.conf": "nameserver 127.0.0.1\noptions timeout:30\n" };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const mounts = Object.keys(files).map((name) => `mount --bind "$0/${name}" /etc/${name}`);
    const a = await host(["unshare", "--mount", "sh", "-c", `${mounts.join(" && ")} && exec "$@"`, folder]);
    const serverAt = (address: string) => {
      writeFileSync(join(folder, "hosts"), `${address} floor.test\n`);
      return a.link("peers", ["127.0.0.1:6000"], { listen: `${address}:5004` });
    };

    const client = await a.link("server", ["floor.test:5004"], { listen: "6000" });
    await soon(client.check).toMatch(/^cannot find the host "floor.test"; check the name/);
    await converse(client, await serverAt("127.0.0.2"));

    const silentResolver = await a.link("peers", [], { listen: "53" });
    const waiting = await a.link("server", ["slow.test:5004"]);
    await soon(silentResolver.speech).not.toEqual([]);
    expect(await waiting.check()).toMatch(/"slow.test" is still being looked up/);

    const moved = await serverAt("127.0.0.3");
    await soon(async () => (await client.lookUpAgain(), (await client.read()).to)).toEqual(["127.0.0.3:5004"]);
    await healthy(client);
    await converse(client, moved);
  });
});
