// Which of a bearer's two keys protects a message (TS 24.380 clause 10; TS 33.180 clause 9.4.6).

import type { Keyring } from "./keyring.js";

export const BEARER_KINDS = ["mscck", "musik"] as const;
export type BearerKind = (typeof BEARER_KINDS)[number];

/** Of a message in clear: the MSCCK is for subchannel control, and the MuSiK for floor control. */
export const bearerKindOf = (plain: Uint8Array): BearerKind =>
  String.fromCharCode(...plain.subarray(8, 12)) === "MCMC" ? "mscck" : "musik";

/** What is protected on its way by unicast must not go in clear on a bearer. */
export const bearerNeeds = (ring: Keyring, kind: BearerKind, protectFloorControl: boolean | undefined): boolean =>
  protectFloorControl ?? (ring.hasHad("csk") || ring.hasHad(kind));
