import { Client } from "@modelcontextprotocol/client";

export async function connected(transport, mode = "auto") {
  const client = new Client({ name: "made-up", version: "1" }, { versionNegotiation: { mode } });
  await client.connect(transport);
  return client;
}

/** What an assistant keeps between the steps of OAuth. `page.goto` is given the address at which to approve it. */
export function providerFor(redirectUrl, page) {
  const kept = {};
  return {
    redirectUrl,
    clientMetadata: {
      client_name: "Made-up assistant",
      redirect_uris: [redirectUrl],
      grant_types: ["authorization_code", "refresh_token"],
      token_endpoint_auth_method: "none",
    },
    redirectToAuthorization: (url) => page.goto(url.href),
    invalidateCredentials: () => delete kept.tokens,
    ...Object.fromEntries(
      ["clientInformation", "tokens", "codeVerifier", "discoveryState"].flatMap((name) => [
        [name, () => kept[name]],
        [`save${name[0].toUpperCase()}${name.slice(1)}`, (value) => Object.assign(kept, { [name]: value })],
      ]),
    ),
  };
}
