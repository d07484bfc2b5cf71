import { CACHE_BYTES } from "../platform/budgets.ts";
import { IsolateCache } from "../platform/isolate-cache.ts";
import { HOUR, MINUTE } from "../time.ts";

/** For how long Qentrah's acceptance of a credential is believed. */
export const CONFIRMED_MS: number = HOUR;

/** Until when this isolate need not have a credential checked. */
const times = new IsolateCache<number>(CACHE_BYTES.checks);

export function nextCheckOf(organizationId: string, credential: number): number {
  return times.get(`${organizationId} ${credential}`) ?? 0;
}

export function setNextCheck(organizationId: string, credential: number, time: number): void {
  times.set(`${organizationId} ${credential}`, time, time, 8);
}

/** Any call that Qentrah answers confirms its credential, and spares the quota a check. */
export function noteAccepted(organizationId: string, credential: number): void {
  const time = Date.now() + CONFIRMED_MS;
  if (nextCheckOf(organizationId, credential) < time - MINUTE) setNextCheck(organizationId, credential, time);
}
