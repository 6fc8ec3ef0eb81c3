/** What the user gave us is wrong, and the message says how. Any other error is a bug of ours. */
export class InputError extends Error {
  override name = "InputError";
}

/** Runs `action`, and puts `place` (a file, a line) before the message of any InputError that it throws or rejects with. */
export function within<T>(place: string, action: () => T): T {
  const rethrow = (error: unknown): never => {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`, { cause: error }) : error;
  };
  try {
    const result = action();
    return result instanceof Promise ? (result.catch(rethrow) as T) : result;
  } catch (error) {
    return rethrow(error);
  }
}
