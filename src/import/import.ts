// An operator's documents (TS 24.484 and TS 24.481) become a radio's or a server's settings.

import { within } from "../core/errors.js";
import { setUpChannels } from "../handset/settings/channel-list.js";
import { checkHandsetConfig } from "../handset/settings/schema.js";
import { checkUdpServerConfig } from "../server/config.js";
import { sortDocuments } from "./documents.js";
import { inOrder } from "./identity.js";
import { Notes } from "./notes.js";
import type { ImportOptions } from "./options.js";
import { radioSettings } from "./radio.js";
import { serverSettings } from "./server.js";
import { unusedIn } from "./values.js";
import { readXml } from "./xml.js";

export interface Imported {
  /** Indented JSON. */
  settings: string;
  notes: string[];
}

/** Leaves out an object that has nothing to say, such as `timers` when all are at their defaults. */
function withoutEmpty(_: string, value: unknown): unknown {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject && Object.values(value).every((part) => part === undefined) ? undefined : value;
}

/** Throws an InputError rather than give settings that the radio or the server would refuse. */
export async function importDocuments(
  files: { name: string; bytes: Buffer }[],
  options: ImportOptions = {},
): Promise<Imported> {
  const notes = new Notes();
  const sorted = files.toSorted((a, b) => inOrder(a.name, b.name));
  const roots = sorted.map(({ name, bytes }) => readXml(bytes, name, notes));
  const make = options.for === "server" ? serverSettings : radioSettings;
  const settings = JSON.stringify(make(sortDocuments(roots, notes), options, notes), withoutEmpty, 2);
  await within(`a ${options.for ?? "radio"} cannot work with this`, async () => {
    if (options.for === "server") checkUdpServerConfig(JSON.parse(settings), "");
    else await setUpChannels(checkHandsetConfig(JSON.parse(settings), ""));
  });
  return { settings, notes: [...new Set(roots.flatMap(unusedIn)), ...notes.lines] };
}
