import { InputError } from "../core/errors.js";
import { systemFault } from "../input/files.js";

const REMEDIES: Record<string, string> = {
  EADDRINUSE: "stop the program that has the port, or choose another",
  EADDRNOTAVAIL: 'give an address that "ip address" lists',
  EACCES: "choose a port from 1024 up, and an address that is not a broadcast",
  EAFNOSUPPORT: "turn IPv6 on, or use IPv4",
  ENODEV: 'name the interface to use, or add a route for the group with "ip route add"',
  ENETUNREACH: "check the link and the routes",
  EHOSTUNREACH: "check the link and the routes",
  EPERM: "check the firewall",
};

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

/** Such as "cannot listen on 0.0.0.0:5004: address already in use; stop the program that has the port, …". */
export function networkFault(action: string, error: unknown): InputError {
  const fault = systemFault(action, error);
  const message = fault instanceof InputError ? fault.message : `cannot ${action}: ${(error as Error).message}`;
  const remedy = REMEDIES[codeOf(error)];
  return new InputError(remedy ? `${message}; ${remedy}` : message, { cause: error });
}
