// A process of its own, in which the project's Vite serves the demo. Its one argument is a `ViteDemo` as JSON.

import { registerHooks } from "node:module";
import { pathToFileURL } from "node:url";

export interface ViteDemo {
  /** The project's copy of Vite. */
  vite: string;
  port: number;
  /** Replaces these of the options that the project gives to Cloudflare's plugin. */
  plugin: {
    configPath: string;
    persistState: { path: string };
    remoteBindings: false;
    inspectorPort: false;
    tunnel: false;
  };
}

const { vite, port, plugin }: ViteDemo = JSON.parse(String(process.argv[2]));

// The plugin takes its storage folder only as an option in vite.config, so that file is handed a wrapper around it.
let isWrapped = false;
registerHooks({
  resolve(specifier, context, next) {
    const resolved = next(specifier, context);
    const isPlugin = /\/@cloudflare\/vite-plugin\/dist\/index\.m?js$/.test(resolved.url);
    if (!isPlugin || context.parentURL?.startsWith("data:")) return resolved;
    isWrapped = true;
    const wrapper = `
      export * from ${JSON.stringify(resolved.url)};
      import { cloudflare as original } from ${JSON.stringify(resolved.url)};
      export const cloudflare = (options) => original({ ...options, ...${JSON.stringify(plugin)} });`;
    return { url: `data:text/javascript,${encodeURIComponent(wrapper)}`, format: "module" };
  },
});

/** Runs once the configuration is loaded, and before the plugin opens anything. */
function requireWrapper(): void {
  if (isWrapped) return;
  throw new Error("The Vite configuration does not load @cloudflare/vite-plugin in a way that the demo can isolate.");
}

try {
  const { createServer }: typeof import("vite") = await import(pathToFileURL(vite).href);
  const server = await createServer({
    clearScreen: false,
    // Sharing one with `npm run dev`, each would replace the bundled dependencies that the other is serving.
    cacheDir: `node_modules/.vite-demo/${port}`,
    server: { host: "127.0.0.1", port, strictPort: true, open: false },
    plugins: [{ name: "qentrah-edge-demo", config: { order: "pre", handler: requireWrapper } }],
  });
  await server.listen();
  process.on("message", () => server.restart());
  process.send?.("ready");
} catch (thrown) {
  console.error(thrown instanceof Error ? thrown.message : thrown);
  process.exit(1);
}
