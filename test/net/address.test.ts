import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { address, endpoint, formatAddress, isLoopback, isMulticast } from "../../src/net/address.js";
import { fuzzRuns } from "../support/seed.js";

describe("addresses", () => {
  it.each([
    ["192.0.2.1:5004", "192.0.2.1:5004"],
    [" 192.0.2.1:5004/5006 ", "192.0.2.1:5004/5006"],
    ["[2001:DB8:0::1]:5004", "[2001:db8::1]:5004"],
    ["[ff02::1%Eth0]:1", "[ff02::1%Eth0]:1"],
    ["Dispatch.example:65535", "dispatch.example:65535"],
    ["5004", "127.0.0.1:5004"],
    [":5004", "127.0.0.1:5004"],
    [5004, "127.0.0.1:5004"],
  ])("reads %j as %s", (given, meant) => expect(formatAddress(endpoint()(given, "peer"))).toBe(meant));

  it.each(["", "192.0.2.1", "::1:5004", "10.1.2:5", "256.0.0.1:5", "[192.0.2.1]:5", "a:0", "a:65536", "a:1/0", null])(
    "refuses %j, and names the key and the form",
    (given) => expect(() => endpoint()(given, "peer")).toThrow(/^peer is .*HOST:PORT/),
  );

  it("takes port 0 only to listen on, and a floor port only in an endpoint", () => {
    expect(address(0)("0", "listen")).toEqual({ host: "127.0.0.1", port: 0 });
    expect(() => address()("a:1/2", "peer")).toThrow(InputError);
  });

  it("knows groups and loopback by their addresses, never by a name", () => {
    const hosts = ["224.0.0.1", "239.1.1.1", "ff15::1", "223.1.1.1", "240.0.0.1", "ff::1", "127.9.9.9", "::1"];
    hosts.push("127.example", "239.example");
    expect(hosts.filter(isMulticast)).toEqual(["224.0.0.1", "239.1.1.1", "ff15::1"]);
    expect(hosts.filter(isLoopback)).toEqual(["127.9.9.9", "::1"]);
  });

  it("refuses any text clearly, or reads it the same again once formatted", () => {
    const piece = fc.oneof(fc.constantFrom(..."[]:/%."), fc.ipV4(), fc.ipV6(), fc.nat(70_000), fc.string());
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
        let read;
        try {
          read = endpoint()(pieces.join(""), "peer");
        } catch (error) {
          return void expect(error).toBeInstanceOf(InputError);
        }
        expect(endpoint()(formatAddress(read), "peer")).toEqual(read);
      }),
      fuzzRuns(2000),
    );
  });
});
