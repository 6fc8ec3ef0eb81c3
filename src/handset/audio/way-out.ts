import { InputError } from "../../core/errors.js";

/** A machine without sound is the first thing that a new user meets. */
export async function withWayOut<T>(opening: Promise<T>, setting: string): Promise<T> {
  try {
    return await opening;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.message}; or set the ${setting} to a WAV file or "none"`, { cause: error });
  }
}
