/** A scheme, and no character that a URI cannot have (RFC 3986 clause 3). */
const URI = /^[a-z][a-z\d+.-]*:[^\s<>"“”\p{C}]+$/iu;

/** An MCPTT ID is a URI. Our own radios take any text, so another is no reason to refuse. */
export function userIdWarnings(userId: string | undefined): string[] {
  if (userId === undefined || URI.test(userId)) return [];
  return ["the user ID is not a URI such as sip:name@example.org, so other equipment may refuse it"];
}
