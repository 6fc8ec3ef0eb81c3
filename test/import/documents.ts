// Builds an operator's documents, and imports them.

import { importDocuments } from "../../src/import/import.js";
import type { ImportOptions } from "../../src/import/options.js";

export const ENGINE = "sip:engine-1@fire.example";
export const LADDER = "sip:ladder-2@fire.example";
export const FIRE = "sip:fireground@fire.example";
export const COMMAND = "sip:command@fire.example";

/** An object is elements by name, and undefined leaves one out. Text is taken as XML. */
export type Content = string | number | boolean | undefined | Content[] | { [name: string]: Content };

export function xml(content: Content): string {
  if (Array.isArray(content)) return content.map(xml).join("");
  if (typeof content !== "object") return String(content ?? "");
  const given = Object.entries(content).filter(([, inner]) => inner !== undefined);
  return given.map(([tag, inner]) => `<${tag}>${xml(inner)}</${tag.split(" ")[0]}>\n`).join("");
}

export const ue = (content: Content) =>
  xml({ 'mcptt-UE-initial-configuration xmlns="urn:3gpp:mcptt:mcpttUEinitConfig:1.0"': content });
export const service = (content: Content) =>
  xml({ "service-configuration-info": { "service-configuration-params": content } });
export const profile = (id: string, ...content: Content[]) =>
  xml({ "mcptt-user-profile": [{ Common: { MCPTTUserID: { "uri-entry": id } } }, content] });
export const group = (id: string, ...content: Content[]) => xml({ group: { [`list-service uri="${id}"`]: content } });

export const member = (id: string, content: Content = "") => ({ list: { [`entry uri="${id}"`]: content } });
export const rule = (actions: string[], conditions?: Content) => ({
  ruleset: { rule: { conditions, actions: Object.fromEntries(actions.map((action) => [action, true])) } },
});
export const allowing = (...actions: string[]) => rule(actions);
export const entries = (...ids: string[]) => ids.map((id) => ({ entry: { "uri-entry": id } }));
export const listing = (mode: string, ...ids: string[]) => ({ [mode]: { MCPTTGroupInfo: entries(...ids) } });

export const IN_CLEAR = { "protect-media": false, "protect-floor-control-signalling": false };
export const DIRECT = { "off-network-IP-multicast-address": "239.1.2.3" };
export const URGENT_GROUP = allowing("allow-MCPTT-emergency-call", "allow-imminent-peril-call");

/** The files are named a.xml, b.xml and so on. */
export const filesOf = (documents: (string | Buffer)[]) =>
  documents.map((document, index) => ({
    name: `${String.fromCharCode(97 + index)}.xml`,
    bytes: Buffer.from(document),
  }));

export async function forRadio(documents: (string | Buffer)[], options: ImportOptions = {}) {
  const { settings, notes } = await importDocuments(filesOf(documents), options);
  return { settings: JSON.parse(settings), notes: notes.join("\n") };
}

export const forServer = (documents: (string | Buffer)[], options: ImportOptions = {}) =>
  forRadio(documents, { ...options, for: "server" });
