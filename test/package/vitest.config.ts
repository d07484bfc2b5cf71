import { defineConfig } from "vitest/config";

// Apart from `npm test`, because these install from the registry and take minutes.
export default defineConfig({
  test: { include: ["test/package/*.trial.ts"], testTimeout: 900_000, hookTimeout: 900_000, reporters: "verbose" },
});
