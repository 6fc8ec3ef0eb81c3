import { InputError } from "../../core/errors.js";

export interface Verdict {
  /** A warning is about something with which the radio runs. */
  result: "ok" | "warning" | "FAILED";
  /** Unless it is ok, it says how to mend the fault. */
  message: string;
}

export type Finding = Verdict & { subject: string };

export const ok = (message: string): Verdict => ({ result: "ok", message });
export const warning = (message: string): Verdict => ({ result: "warning", message });
export const failed = (message: string): Verdict => ({ result: "FAILED", message });

export async function examine(subject: string, check: () => Verdict | Promise<Verdict>): Promise<Finding> {
  try {
    return { subject, ...(await check()) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { subject, ...failed(error.message) };
  }
}
