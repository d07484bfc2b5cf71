/** The permissions that each member gives their keys. */
export const MEMBERS = {
  narrow: ["client:read"],
  wide: ["client:read", "task:read"],
  "also wide": ["client:read", "task:read"],
};

export const CONSENT_MS = 14 * 86_400_000;

/** Qentrah's token rules, as the sandbox's tests show them, reduced to what a replay can harm. */
export class QentrahModel {
  refreshTokens = new Map();
  accessTokens = new Map();
  /** By organization, what became of its consent: "revoked" or "expired". */
  ended = new Map();
  consentEnds = new Map();

  renew(organization, now) {
    this.ended.delete(organization);
    this.consentEnds.set(organization, now + CONSENT_MS);
  }

  issue(user, organization, scopes, consent) {
    const number = this.refreshTokens.size;
    const [accessToken, refreshToken] = [`access-${number}`, `refresh-${number}`];
    this.refreshTokens.set(refreshToken, { user, organization, scopes, consent, state: "live" });
    this.accessTokens.set(accessToken, { organization, consent, refused: false });
    return { accessToken, refreshToken, lifeMs: 300_000, scopes };
  }

  /** The member's key. They make a new one when Qentrah has ended the last. */
  keyOf(organization, member, team) {
    const keys = [...this.accessTokens.values()];
    const held = keys.find(
      (key) => key.organization === organization && key.member === member && key.team === team && !key.ended,
    );
    const key = held ?? {
      secret: `key-${keys.length}`,
      organization,
      member,
      team,
      scopes: MEMBERS[member],
      isKey: true,
    };
    this.accessTokens.set(key.secret, key);
    return key;
  }

  /** The API's answer. */
  answer({ refused, isKey, ended, organization }, now) {
    if (refused) return "refused";
    if (isKey) return ended ?? "accepted";
    return this.ended.get(organization) ?? (now >= this.consentEnds.get(organization) ? "expired" : "accepted");
  }

  /** The token endpoint's answer. */
  refresh(token) {
    if (this.refreshTokens.get(token).state === "orphaned") {
      return { status: 400, body: { error: "invalid_request", error_description: "user not found" } };
    }
    const spent = this.spend(token);
    if (!spent) return { status: 400, body: { error: "invalid_grant" } };
    const { accessToken, refreshToken, scopes } = this.issue(
      spent.user,
      spent.organization,
      spent.scopes,
      spent.consent,
    );
    return {
      status: 200,
      body: { access_token: accessToken, refresh_token: refreshToken, expires_in: 300, scope: scopes },
    };
  }

  isSpent(token) {
    return this.refreshTokens.get(token).state === "spent";
  }

  /** Spends a live token. A spent one deletes all of its user's tokens. */
  spend(token) {
    const presented = this.refreshTokens.get(token);
    if (presented.state === "live") {
      presented.state = "spent";
      return presented;
    }
    if (presented.state === "spent") {
      for (const other of this.refreshTokens.values()) if (other.user === presented.user) other.state = "deleted";
    }
    return null;
  }

  refuseAccessTokens(organization) {
    for (const token of this.accessTokens.values()) {
      if (token.organization === organization && !token.isKey) token.refused = true;
    }
  }
}
