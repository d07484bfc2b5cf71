/** A mistake by whoever drives the sandbox. Its message holds no token and is shown to them. */
export class Refusal extends Error {}
