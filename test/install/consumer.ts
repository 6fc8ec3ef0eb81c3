// A user's program. .ci/check-install compiles and runs it against the installed package.

import { type RadioEvent, createTracePlayer, loadRadioCore } from "mcptt-floor";
import { InputError } from "mcptt-floor/core";
import assert from "node:assert/strict";

const core = await loadRadioCore();
const radio = core.createRadio({ userId: "sip:engine-1@example.org" });
const events: RadioEvent[] = radio.handle(0, { in: "call-start", originator: true }).events;
assert(events.some(({ event }) => event === "go-ahead"));

// @ts-expect-error The types must be real ones, not `any`.
assert.throws(() => radio.handle(0, { in: "press" }), InputError);

const player = await createTracePlayer({ userId: "sip:engine-1@example.org" });
assert.deepEqual(player.step({ t: 0, in: "call-start" }), [{ t: 0, out: "state", state: "silence" }]);
