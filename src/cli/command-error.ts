/** A failure that is shown as its message alone. The message names the cause and never holds a secret. */
export class CommandError extends Error {
  readonly exitCode: number = 1;
}

/** The command line itself is wrong. */
export class UsageError extends CommandError {
  override readonly exitCode: number = 2;
}
