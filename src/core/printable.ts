// Controls, and the invisible characters that reorder or break a line.
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

export const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Makes outside text safe for a terminal. The escapes are JSON's, so a line of JSON keeps its meaning. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escaped);
}

/** One line of JSON that is safe for a terminal. */
export function jsonLine(value: unknown): string {
  return printable(JSON.stringify(value));
}
