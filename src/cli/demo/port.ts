import { once } from "node:events";
import { createServer } from "node:net";
import { CommandError } from "../command-error.ts";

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
  // Without the --, npm would keep the option for itself.
  const script = process.env.npm_lifecycle_event;
  const another = `${script === "start" || script === "demo" ? `npm run ${script} -- ` : ""}--port ${port === 9000 ? 9001 : 9000}`;
  if (errors.includes("EADDRINUSE")) {
    throw new CommandError(`Port ${port} is already in use. Stop what uses it, or choose another: ${another}`);
  }
  if (errors.includes("EACCES")) throw new CommandError(`You may not open port ${port}. Choose another: ${another}`);
}
