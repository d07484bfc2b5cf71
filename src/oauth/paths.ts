export const PATHS = {
  authorize: "/oauth/authorize",
  resume: "/oauth/authorize/resume",
  consent: "/oauth/consent",
  device: "/oauth/device",
  deviceAuthorization: "/oauth/device_authorization",
  token: "/oauth/token",
  register: "/oauth/register",
  revoke: "/oauth/revoke",
  introspect: "/oauth/introspect",
  userinfo: "/oauth/userinfo",
  jwks: "/.well-known/jwks.json",
} as const;
