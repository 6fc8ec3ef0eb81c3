// Names the character that spoils JSON. Word processors, mail and web pages put in ones that look right, or not at all.

const STRAIGHT_QUOTES = 'use straight double quotes, "';
const SPOILERS: [RegExp, what: string, remedy: string][] = [
  [/[“”„‟‘’‚«»″]/, "a curly quote", STRAIGHT_QUOTES],
  [/['`´]/, "a single quote", STRAIGHT_QUOTES],
  [/\u00a0/, "a no-break space", "use a plain space"],
  [/\p{Zs}/u, "a special space", "use a plain space"],
  [/[\p{Cf}\p{Cc}\p{Zl}\p{Zp}]/u, "an invisible character", "delete it"],
  [/[‐-―−]/, "a dash", "use a plain minus, -"],
  [/[！-～]/, "a full-width character", "use the plain one"],
  [/#/, "a hash", "start a comment with //"],
  [/=/, "an equals sign", "put a colon after a key"],
  [/;/, "a semicolon", "put a comma between entries"],
  [/[^ -~]/u, "a character", "put text in double quotes"],
];

const SUSPECT = /[^ -~\t\r\n]|['`#=;]/u;
const CURLY_END = /[“”„‟″](?=\s*([:,}\]]|$))/;
const BAD_ESCAPE = /^(?:[^\\]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*(?=\\)/;

export interface Spoiler {
  offset: number;
  cause: string;
}

function named(source: string, offset: number): Spoiler | undefined {
  const code = source.codePointAt(offset) ?? 0;
  const character = String.fromCodePoint(code);
  const [, what, remedy] = SPOILERS.find(([pattern]) => pattern.test(character)) ?? [];
  const shown = /[\p{C}\p{Z}]/u.test(character) ? "" : ` ${character}`;
  const number = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  return what === undefined ? undefined : { offset, cause: `${what}${shown}, ${number}; ${remedy}` };
}

/** Looks in the token at which the parser first failed. */
export function findSpoiler(
  source: string,
  { offset, length }: { offset: number; length: number },
): Spoiler | undefined {
  const token = source.slice(offset, offset + Math.min(length, 4096));
  if (token.startsWith("```")) return { offset, cause: "a Markdown fence; delete its line" };
  if (/^\w{1,40}$/.test(token) && !/^(\d|true$|false$|null$)/.test(token)) {
    return { offset, cause: `the bare word ${token}; put keys and text in double quotes` };
  }
  if (!token.startsWith('"')) {
    const at = token.search(SUSPECT);
    return at < 0 ? undefined : named(source, offset + at);
  }
  // A text that a curly quote was meant to close runs on, to the next straight one or the end of the line.
  const curly = token.search(CURLY_END);
  if (curly >= 0) return named(source, offset + curly);
  const control = token.search(/\p{Cc}/u);
  if (control >= 0) return named(source, offset + control);
  const escape = BAD_ESCAPE.exec(token)?.[0].length;
  const isBad = escape !== undefined && !/^\\(["\\/bfnrt]|u[\da-fA-F]{4})/.test(token.slice(escape));
  return isBad ? { offset: offset + escape, cause: "a lone backslash; write it twice, or use /" } : undefined;
}
