/* A clock that moves only when it is told to, with timers that follow it. */

interface Timer {
  at: number;
  run: () => void;
  everyMs?: number;
}

const timers = new Map<number, Timer>();
let lastId = 0;
let now: number | undefined;

const realNow = Date.now;
Date.now = () => now ?? realNow();

export function setTimeout(run: () => void, ms = 0): number {
  timers.set(++lastId, { at: Date.now() + ms, run });
  return lastId;
}

export function setInterval(run: () => void, everyMs: number): number {
  timers.set(++lastId, { at: Date.now() + everyMs, run, everyMs });
  return lastId;
}

export function clearTimeout(id: number): void {
  timers.delete(id);
}

export { clearTimeout as clearInterval };

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Moves on to the next timer, but by at least `leastMs`, and runs those that are then due. */
export function step(leastMs: number): void {
  const next = Math.min(...[...timers.values()].map(({ at }) => at));
  if (next === Infinity) return;
  now = Math.max(next, Date.now() + leastMs);
  for (const [id, timer] of [...timers]) {
    if (timer.at > now) continue;
    if (timer.everyMs) timer.at = now + timer.everyMs;
    else timers.delete(id);
    timer.run();
  }
}
