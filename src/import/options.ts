/** What the documents cannot say. docs/radio/import.md describes each as a flag. */
export interface ImportOptions {
  for?: "radio" | "server";
  userId?: string;
  /** The other user of a private call, which takes the place of the groups. */
  privateCall?: string;
  listen?: string;
  keyFile?: string;

  /** For a radio. */
  server?: string;
  groupPort?: number;
  groups?: Located[];
  peer?: string;

  /** For a server. */
  members?: Located[];
}

/** A group or a user, and its address. */
export interface Located {
  id: string;
  address: string;
}

export const DEFAULT_PORT = 5004;
export const DEFAULT_SERVER = `127.0.0.1:${DEFAULT_PORT}`;
