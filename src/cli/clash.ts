/** Something wrong with a project. `doctor` reports it, and the other commands stop at it or warn of it. */
export interface Clash {
  text: string;
  cure: string;
}

export function warn(clash: Clash | undefined): void {
  if (clash) console.error(`Warning: ${clash.text}\n${clash.cure}`);
}
