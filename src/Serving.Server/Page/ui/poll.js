/**
 * Repeats a step, with a pause before each turn, until its view is left. A hidden tab takes no turns.
 * @param {AbortSignal} signal @param {number} milliseconds @param {() => Promise<unknown>} step
 */
export async function poll(signal, milliseconds, step) {
  while (!signal.aborted) {
    await new Promise(resolve => setTimeout(resolve, milliseconds));
    if (!signal.aborted && !document.hidden) {
      await step();
    }
  }
}
