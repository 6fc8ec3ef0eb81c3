/** Each of these would end or suspend the process with no exit handler, and so leave a radio keyed. */
export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGUSR2", "SIGALRM", "SIGXCPU"] as const;

/** Runs `work`, and calls `stop` on each signal that comes meanwhile. */
export async function untilSignal<T>(work: Promise<T>, stop: () => void): Promise<T> {
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    return await work;
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
