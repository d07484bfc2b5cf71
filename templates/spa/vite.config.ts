import { cloudflare } from "@cloudflare/vite-plugin";
import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react(), cloudflare()],
  // Vite minifies only the page unless told to. A smaller Worker starts sooner.
  build: { minify: true },
  // The port of PARTNER_APP_URL in .dev.vars. Qentrah sends the browser back to that address and no other.
  server: { port: 8787, strictPort: true },
});
