import { once } from "node:events";
import { createServer } from "node:net";
import { CommandError, UsageError } from "../command-error.ts";
import { FROM_SOURCE } from "../own-package.ts";

export function parsePort(text: string): number {
  const port = /^\d+$/.test(text) ? Number(text) : 0;
  if (port < 1 || port > 65535) throw new UsageError("--port must be a number from 1 to 65535.");
  return port;
}

async function bindError(port: number, host: string): Promise<string | undefined> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(port, host), "listening");
    await once(server.close(), "close");
    return undefined;
  } catch (thrown) {
    return (thrown as NodeJS.ErrnoException).code;
  }
}

/** A browser may reach `localhost` on either address, so a stranger on one of them is enough. */
export async function requireFreePort(port: number): Promise<void> {
  const errors = [await bindError(port, "127.0.0.1"), await bindError(port, "::1")];
  const another = `${FROM_SOURCE ? "npm start -- " : ""}--port ${port === 9000 ? 9001 : 9000}`;
  if (errors.includes("EADDRINUSE")) {
    throw new CommandError(`Port ${port} is already in use. Stop what uses it, or choose another: ${another}`);
  }
  if (errors.includes("EACCES")) throw new CommandError(`You may not open port ${port}. Choose another: ${another}`);
}
