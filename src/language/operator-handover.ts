import type { OperatorHandover } from "./handover.ts";

export interface SupportHandover extends OperatorHandover {
  /** The app admits its teams' members. */
  hasTeams: boolean;
  /** What an operator may send to a customer. There are none while a setting is bad. */
  links: { connect?: string; keyForm?: string; qentrah?: string };
}
