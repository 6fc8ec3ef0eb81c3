import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { type Browser, type Page, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { checkScenario } from "../../src/lab/sim/index.js";
import { renderPage } from "../../src/lab/view/html.js";
import { simulationSubject } from "../../src/lab/view/sources.js";
import { amplitudeAt, between, sine } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { callOf, captureOf, cores, drill, onNetworkCall, speech, viewCapture, viewTraces } from "./support/calls.js";
import { spokenCapture, viewWithSpeech } from "./support/spoken.js";

const GROUP = "239.1.1.1";
const drillCall = () => callOf(simulationSubject(cores, checkScenario(drill, ""), "drill"));

/** Runs in the page. */
function countDrawing() {
  const context = CanvasRenderingContext2D.prototype;
  for (const name of ["fill", "stroke", "fillText"]) {
    const draw = context[name];
    context[name] = function (...args) {
      window.drawn = (window.drawn ?? 0) + 1;
      return draw.apply(this, args);
    };
  }
}

const nextFrame = (page: Page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(done)));

async function shown(page: Page) {
  await nextFrame(page);
  return (await page.getAttribute("#lanes", "data-shows"))!.split(" ").map(Number);
}

/** Where a time is on a lane, `down` pixels below its middle. */
async function pointAt(page: Page, time: number, lane: number, down = 0): Promise<[number, number]> {
  const [from, to] = await shown(page);
  const box = (await page.locator("#lanes").boundingBox())!;
  const name = (await page.locator("#names li").nth(lane).boundingBox())!;
  return [box.x + ((time - from) / (to - from)) * box.width, name.y + name.height / 2 + down];
}

async function colourAt(page: Page, ...place: [number, number, number?]) {
  return page.evaluate(
    ([x, y]) => {
      const canvas = document.querySelector("#lanes");
      const { left, top } = canvas.getBoundingClientRect();
      return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
    },
    await pointAt(page, ...place),
  );
}

describeWith([tool("chromium")], "the page in a browser", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: String(execSync("command -v chromium")).trim() });
  });
  afterAll(() => browser.close());

  /** Fails the test if the page logs an error, opens a dialog or asks for any other file. */
  async function open(call, hash = "") {
    const path = `${scratchFolder()}/call.html`;
    const html = await renderPage(call);
    writeFileSync(path, html);
    const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
    const mishaps = [];
    page.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
    for (const event of ["pageerror", "dialog"]) page.on(event, (what) => mishaps.push(what));
    page.on("request", (request) => request.url().startsWith(`file://${path}`) || mishaps.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(mishaps).toEqual([]);
    });
    await page.addInitScript(countDrawing);
    await page.goto(`file://${path}${hash}`);
    await page.waitForSelector("[data-shows]");
    return { page, html, mishaps };
  }

  it("draws the states and the double talk, in light and in dark", async () => {
    const { page } = await open(drillCall());
    expect(await page.locator("#names b").allInnerTexts()).toEqual(["engine-1", "engine-2", "rescue", "ladder"]);
    expect(await colourAt(page, 1500, 0)).toEqual([0x1a, 0x7f, 0x4e, 255]);
    const [red, green, , alpha] = await colourAt(page, 5200, 3, -17);
    expect(alpha > 0 && red > 2 * green).toBe(true);
    expect(await colourAt(page, 3500, 3, -17)).toEqual([0, 0, 0, 0]);
    await page.emulateMedia({ colorScheme: "dark" });
    await expect.poll(() => colourAt(page, 1500, 0), { timeout: 20_000 }).toEqual([0x3c, 0xc5, 0x85, 255]);
  });

  it("gives a message's fields on hover, on a click and from the keyboard", async () => {
    const { page } = await open(drillCall());
    const fields = /Floor Request from rescue.*Reached\s+engine-1 \(5 ms\).*0x1400 \(emergency, queueing\)/s;
    const place = await pointAt(page, 2900, 2, 11);
    await page.mouse.move(...place);
    expect(await page.innerText("#tip")).toMatch(fields);
    await page.mouse.click(...place);
    expect(await page.innerText("#details")).toMatch(fields);
    await page.keyboard.press("ArrowRight");
    expect(await page.innerText("#details")).toMatch(/Floor Granted from engine-2.*User ID\s+sip:rescue@/s);
  });

  it("zooms about the pointer, pans, and jumps to findings", async () => {
    const { page } = await open(drillCall(), "#1-5");
    expect(await shown(page)).toEqual([1000, 5000]);
    const [x, y] = await pointAt(page, 2000, 1);
    await page.mouse.move(x, y);
    await page.mouse.wheel(0, -250);
    await expect
      .poll(() => shown(page), { timeout: 20_000 })
      .toEqual([expect.closeTo(1500, -1), expect.closeTo(3500, -1)]);
    await page.mouse.down();
    await page.mouse.move(...(await pointAt(page, 1700, 1)));
    await page.mouse.up();
    expect((await shown(page))[0]).toBeCloseTo(1800, -1.3);

    await page.getByText("talk at once").click();
    expect(await shown(page)).toEqual([3880, 6440]);
    await page.getByRole("button", { name: "Lost" }).click();
    await page.keyboard.press("n");
    expect(await page.innerText("#details")).toMatch(
      /Floor Request from ladder.*Lost to\s+engine-1, engine-2, rescue/s,
    );
    await page.getByText("Whole call").click();
    expect(await shown(page)).toEqual([-70, 7070]);
  });

  it("plays a turn's speech, and gives the access times", async () => {
    const call = await viewWithSpeech(await spokenCapture("opus", sine(440, 1000)));
    const { page } = await open({ ...call, access: drillCall().access });
    expect(await page.innerText("#access")).toMatch(/3 of 3 grants within 300 ms.*longest 120 ms\. This meets/s);
    await page.evaluate(() => {
      const { start } = AudioBufferSourceNode.prototype;
      AudioBufferSourceNode.prototype.start = function () {
        window.played = [...this.buffer.getChannelData(0)];
        start.call(this);
      };
    });
    await page.getByRole("button", { name: "a, 1 s" }).click();
    const played = Int16Array.from(await page.evaluate(() => window.played), (sample) => sample * 0x7fff);
    expect(amplitudeAt(between(played, 200, 800), 440) / 8000).toBeCloseTo(1, 0.7);
    await page.waitForSelector('#turns [aria-pressed="false"]');
  });

  it("keeps the lanes' names on a phone, and tells a taken floor from listening", async () => {
    const { page } = await open(await viewTraces(...(await onNetworkCall()).traces));
    const [taken, listening] = [await colourAt(page, 2600, 0), await colourAt(page, 2600, 1)];
    expect(listening[0] - taken[0]).toBeGreaterThan(100);
    await page.setViewportSize({ width: 320, height: 640 });
    const isWhole = (names) => names.map((name) => name.scrollWidth <= name.clientWidth && name.scrollHeight < 20);
    expect(await page.locator("#names b").evaluateAll(isWhole)).toEqual([true, true, true]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });

  it("keeps text from the wire as text, and would run no other script", async () => {
    const hostile = [`</script><script>alert(1)</script><!--`, `"><img src=x onerror=alert(2)>$&\u202e\u2028\u001b`];
    const packets = hostile.flatMap((userId, index) => [
      [index, `10.0.0.${index + 1}`, GROUP, { type: "Floor Taken", ssrc: index, userId }],
      ...speech(0, 400, `10.0.0.${index + 1}`, GROUP, index),
    ]);
    const { page, mishaps } = await open({
      ...(await viewCapture(captureOf(packets))),
      title: hostile[0],
      notes: hostile,
    });
    const asShown = [hostile[0], `"><img src=x onerror=alert(2)>$&\\u202e\\u2028\\u001b`];
    await page.keyboard.press("ArrowRight");
    await page.mouse.move(...(await pointAt(page, 200, 1)));
    expect(await page.locator("#names b").allTextContents()).toEqual(asShown);
    expect(await page.locator("#names small").allTextContents()).toEqual(["states inferred", "states inferred"]);
    expect(await page.title()).toBe(asShown[0]);
    for (const part of ["#findings", "#details", "#tip", "#notes"])
      expect(await page.textContent(part)).toContain(asShown[1]);
    expect([await page.locator("script").count(), await page.locator("img").count(), mishaps]).toEqual([2, 0, []]);

    await expect(page.evaluate(() => (document.body.innerHTML = "<b>"))).rejects.toThrow("TrustedHTML");
    await expect.poll(() => mishaps.length, { timeout: 20_000 }).toBe(1);
    mishaps.length = 0;
  });

  it("opens an hour of 20 radios and 10,000 messages with bounded work, at any zoom", async () => {
    const packets = Array.from({ length: 2000 }, (_, turn) => {
      const [ssrc, at] = [1 + (turn % 20), turn * 1800];
      const says = (after: number, type: string) => [
        at + after,
        `10.0.0.${ssrc}`,
        GROUP,
        { type, ssrc, userId: `sip:r${ssrc}@x` },
      ];
      const requests = [0, 150, 300].map((after) => says(after, "Floor Request"));
      return [...requests, says(450, "Floor Taken"), says(1500, "Floor Release")];
    });
    const { page, html } = await open(await viewCapture(captureOf(packets.flat())));
    expect(await page.innerText("#summary")).toBe("Capture · 20 radios · 10000 messages · 59:59.7 long");
    expect(await page.innerText("#kinds")).toContain("Slow access 2000");
    expect(html.length).toBeLessThan(4e6);
    for (let zoom = 0; zoom < 10; zoom++) {
      await nextFrame(page);
      await page.evaluate(() => (window.drawn = 0));
      await page.keyboard.press("+");
      await nextFrame(page);
      const drawn = await page.evaluate(() => window.drawn);
      expect(drawn > 0 && drawn < (zoom < 9 ? 30_000 : 5000), `${drawn} shapes at zoom ${zoom}`).toBe(true);
    }
    expect(await page.locator("*").count()).toBeLessThan(400);
    expect(await page.isVisible("#crowded")).toBe(false);
    await page.getByText("1950 later").click();
    expect(await page.locator("#findings time").first().innerText()).toBe("1:30.000");
  });
});
