/** Qentrah's token rules, as the sandbox's tests show them, reduced to what a replay can harm. */
export class QentrahModel {
  refreshTokens = new Map();
  accessTokens = new Map();
  /** By organization: "revoked" or "expired". */
  ended = new Map();

  issue(user, organization) {
    const number = this.refreshTokens.size;
    const [accessToken, refreshToken] = [`access-${number}`, `refresh-${number}`];
    this.refreshTokens.set(refreshToken, { user, organization, state: "live" });
    this.accessTokens.set(accessToken, { organization, refused: false });
    return { accessToken, refreshToken, lifeMs: 300_000, scopes: ["client:read"] };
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
    for (const token of this.accessTokens.values()) if (token.organization === organization) token.refused = true;
  }
}
