import { type Claim, type ClaimAnswer, partiesOf } from "./rules/claims.ts";

/** Everything outside a team's own logic. */
export interface TeamPorts {
  /** In the team's object. It is `undefined` until something has been written, and `null` for no organization. */
  pointer: {
    read(): string | null | undefined;
    /** Resolves when it is durable. */
    write(organizationId: string | null): Promise<void>;
  };
  /** The organizations that D1 lists for the team. */
  listed(): Promise<string[]>;
  /** Whether that organization's object says that the team holds it now. */
  holds(organizationId: string): Promise<boolean>;
  /** Hands a claim to its organization's object. */
  pass(claim: Claim): Promise<ClaimAnswer>;
}

/**
 * Keeps a team to one organization. The pointer only says where to ask: the organization's object admits members, so a
 * pointer to one that is no longer the team's does no harm, and nobody has to clear it.
 */
export class Team {
  readonly #ports: TeamPorts;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(ports: TeamPorts) {
    this.#ports = ports;
  }

  async organization(): Promise<string | null> {
    const { pointer, holds, listed } = this.#ports;
    const stored = pointer.read();
    if (stored) return stored;
    // With no pointer, the team is new or its object was lost, so ask D1. A team that is known to have had no organization
    // is answered even while D1 is down.
    const candidates = await (stored === null ? listed().catch(() => []) : listed());
    let found: string | null = null;
    for (const candidate of candidates) found ??= (await holds(candidate)) ? candidate : null;
    if (!pointer.read() && found !== stored) await pointer.write(found);
    return pointer.read() ?? null;
  }

  /** Claims take turns, so that two at once cannot give the team two organizations. */
  claim(claim: Claim): Promise<ClaimAnswer> {
    const answer = this.#turn.then(() => this.#claim(claim));
    this.#turn = answer.catch(() => {});
    return answer;
  }

  async #claim(claim: Claim): Promise<ClaimAnswer> {
    const { pointer, holds, pass } = this.#ports;
    const { organizationId } = partiesOf(claim);
    // A new team cannot be told from a lost object while D1 is down, and its manager should connect all the same.
    const before = await this.organization().catch(() => null);
    if (before === organizationId) return pass(claim);
    if (before && (await holds(before))) return { refusal: "team_has_another" };
    // Written first, so that no crash leaves the team with an organization that it cannot find.
    await pointer.write(organizationId);
    const answer = await pass(claim);
    if (answer.refusal) await pointer.write(before);
    return answer;
  }
}
