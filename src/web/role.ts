import type { SessionState } from "../client/index.ts";

/** The stylesheet shows what goes with the role. */
export function takeRole({ member }: SessionState): void {
  if (member !== undefined) document.body.dataset.role = member ? (member.manages ? "manager" : "member") : "nobody";
  document.body.toggleAttribute("data-assistants", member?.assistants === true);
}

/** `undefined` unless the app admits members. */
export function role(): string | undefined {
  return document.body.dataset.role;
}
