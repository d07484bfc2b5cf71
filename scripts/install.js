import { isInstalled, npm } from "./dependencies.js";

if (!isInstalled()) {
  console.error("Installing the dependencies with npm ci. This happens once.");
  // The outer npm hands its own flags down, and NODE_ENV=production would leave out the tools.
  npm("ci --include=dev --include=optional --dry-run=false --global=false --no-audit --no-fund --loglevel=error");
}
