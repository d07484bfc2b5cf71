import { Copies } from "../../../src/vault/copies.ts";

export { deliverDue } from "../../../src/events/delivery.ts";
export { judgeProbe, judgeRefresh } from "../../../src/qentrah/token-answers.ts";
export { Keeper } from "../../../src/vault/keeper.ts";
export { endSessions, logOut } from "../../../src/vault/rules/sessions.ts";
export { Team } from "../../../src/vault/team.ts";

/** Is told of every change. The ports are not enough for that: after a refused write, one write holds several. */
export const observer = { onCommit: () => {} };

const { commit } = Copies.prototype;
Copies.prototype.commit = function (next) {
  const before = this.state;
  const storing = commit.call(this, next);
  observer.onCommit(before, this.state);
  return storing;
};
