// Takes the session description out of a SIP message (RFC 3261 clause 7), whose body may have several parts.

import { InputError } from "../core/errors.js";
import { LINE_BREAK } from "./text.js";

/** People also copy a message from one of its headers on, or from a log. */
const SIP_LINE = /\bSIP\/2\.0\b|^content-type\s*:/i;
const SDP_START = /^v\s*=\s*0$/;
const SDP_LINE = /^[a-z]\s*=/i;

/** Blanks all lines around the description, so that each keeps its number. Text that is not SIP is left as it is. */
export function sdpIn(text: string): string {
  const lines = text.split(LINE_BREAK).map((line) => line.trim());
  const sip = lines.findIndex((line) => !SDP_LINE.test(line) && SIP_LINE.test(line));
  if (sip < 0) return text;
  const starts = lines.flatMap((line, index) => (SDP_START.test(line) ? index : []));
  const [start] = starts;
  if (start === undefined) throw new InputError('the SIP message has no session description, which starts with "v=0"');
  if (starts.length > 1) {
    throw new InputError(
      `there are ${starts.length} session descriptions; keep only the announcement, or the server's answer`,
    );
  }
  // Anything else before the next part or message stays, for the description's reader to refuse.
  const endsBody = (line: string): boolean => line.startsWith("--") || (!SDP_LINE.test(line) && SIP_LINE.test(line));
  const end = lines.findIndex((line, index) => index > start && endsBody(line));
  return "\n".repeat(start) + lines.slice(start, end < 0 ? undefined : end).join("\n");
}
