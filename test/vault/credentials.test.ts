import { suites } from "./suites.ts";

suites({
  keys: () => import("./keys.suite.ts"),
  "personal-keys": () => import("./personal-keys.suite.ts"),
  formats: () => import("./formats.suite.ts"),
});
