export interface Endpoint {
  /** An IPv4 or IPv6 address, not a host name. */
  address: string;
  port: number;
}

/** A UDP datagram in a capture. */
export interface Datagram {
  /** Milliseconds since 1970, with a fraction. */
  time: number;
  from: Endpoint;
  to: Endpoint;
  payload: Uint8Array;
}

export function endpointName({ address, port }: Endpoint): string {
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}
