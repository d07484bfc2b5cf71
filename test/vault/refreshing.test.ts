import { suites } from "./suites.ts";

suites({
  refresh: () => import("./refresh.suite.ts"),
  failures: () => import("./failures.suite.ts"),
  interruptions: () => import("./interruptions.suite.ts"),
  spares: () => import("./spares.suite.ts"),
  "idle-read": () => import("./idle-read.suite.ts"),
  copies: () => import("./copies.suite.ts"),
});
