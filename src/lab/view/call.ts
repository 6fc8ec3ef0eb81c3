// What the page is given. Times are in milliseconds, every list is in order of time, and lanes go by their index.
// This file holds only types, since the page's script must not share code with the rest of the bundle.

export type Row = [label: string, value: string];
export type Span = [from: number, to: number];
export type StateSpan = [from: number, to: number, state: string];

/** Something that the user did or was told. */
export type Mark = [time: number, label: string, rows: Row[]];

export interface Lane {
  name: string;
  facts: Row[];
  /** The states are a guess from the messages. */
  inferred: boolean;
  states: StateSpan[];
  speech: Span[];
  presses: Span[];
  marks: Mark[];
}

/** What a message says. Repeats share one. */
export interface Content {
  title: string;
  label: string;
  urgent: boolean;
  rows: Row[];
}

/** How long a message took to arrive, if it is known to have. */
export type Fate = number | "lost" | "unknown";

/**  `addressed` tells the radio that a group message is meant for. */
export type Target = [lane: number, fate: Fate, addressed: boolean];
export type Message = [time: number, from: number, content: number, route: number, packet?: number];

export type FindingKind = "double-talk" | "slow-access" | "lost" | "malformed";

export interface Finding {
  kind: FindingKind;
  span: Span;
  lanes: number[];
  text: string;
  message?: number;
}

/** One turn's speech. */
export interface Clip {
  lane: number;
  span: Span;
  codec: string;
  /** In base64: 16,000 signed bytes a second, on the µ-law curve. */
  sound: string;
}

/** The times from a request to its grant. */
export interface Access {
  target: number;
  granted: number;
  inTime: number;
  median: number;
  percentile95: number;
  longest: number;
  /** They are as seen where the recording was made, and not by the radios. */
  inferred: boolean;
}

export interface Traffic {
  contents: Content[];
  /** Where a message went. Messages that fared alike share one. */
  routes: Target[][];
  messages: Message[];
}

export interface Call extends Traffic {
  title: string;
  summary: string;
  notes: string[];
  span: Span;
  /** Whether any lane tells what it received. */
  knowsLosses: boolean;
  lanes: Lane[];
  findings: Finding[];
  access: Access;
  clips: Clip[];
}
