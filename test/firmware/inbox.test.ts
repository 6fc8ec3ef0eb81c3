import { expect, it } from "vitest";
import { describeWith, tool } from "../support/needs.js";
import { nativeFirmware } from "./support/native.js";

describeWith([tool("clang")], "the firmware's buffer for the UART", () => {
  const run = nativeFirmware("inbox");

  it("holds 2,048 bytes, leaves the rest in the UART while it is full, and then goes on", () => {
    const text = [...Array(1500).keys()].join("");
    const rounds = run(Buffer.from(text)).toString().trim().split("\n");
    expect(rounds).toEqual([text.slice(0, 2048), text.slice(2048, 4096), text.slice(4096)]);
  });
});
