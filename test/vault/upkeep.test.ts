import { suites } from "./suites.ts";

suites({
  editions: () => import("./editions.suite.ts"),
  housekeeping: () => import("./housekeeping.suite.ts"),
  webhook: () => import("./webhook.suite.ts"),
  "scoped-ids": () => import("./scoped-ids.suite.ts"),
  rotation: () => import("./rotation.suite.ts"),
});
