const FATAL_SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"] as const;

const acts = new Set<() => void>();

function runAll(): void {
  for (const act of acts) act();
}

/** A signal that kills the process runs no exit handlers. One that the program handles is left to the program. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  runAll();
  process.off(signal, onSignal);
  process.kill(process.pid, signal);
}

/** Runs `act`, which must not throw, however the process ends short of SIGKILL. The returned function cancels that. */
export function beforeProcessEnds(act: () => void): () => void {
  if (acts.size === 0) {
    // First in line, so that another exit handler that throws cannot leave the radio keyed.
    process.prependListener("exit", runAll);
    for (const signal of FATAL_SIGNALS) process.prependListener(signal, onSignal);
  }
  acts.add(act);
  return () => {
    if (!acts.delete(act) || acts.size > 0) return;
    process.off("exit", runAll);
    for (const signal of FATAL_SIGNALS) process.off(signal, onSignal);
  };
}
