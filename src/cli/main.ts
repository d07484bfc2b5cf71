#!/usr/bin/env node
import { CommandError } from "./command-error.ts";
import { runCommand } from "./commands.ts";

// A reader such as `head` may leave before the last line.
process.stdout.on("error", () => {});

try {
  process.exitCode = await runCommand(process.argv.slice(2));
} catch (thrown) {
  const expected = thrown instanceof CommandError || (thrown instanceof Error && "syscall" in thrown);
  if (!expected) throw thrown;
  console.error(thrown.message);
  process.exitCode = thrown instanceof CommandError ? thrown.exitCode : 1;
}
