import { QentrahError } from "qentrah-edge/client";
import type { ReactNode } from "react";
import { qentrah } from "./qentrah.ts";

export function AuthorizeButton(): ReactNode {
  return (
    <button type="button" className="primary" onClick={() => qentrah.authorize()}>
      Authorize with Qentrah
    </button>
  );
}

/** An error's `message` is fit to show, and its `action` says which button can help. */
export function Problem({ error, retry }: { error: Error; retry?(): void }): ReactNode {
  const action = error instanceof QentrahError ? error.action : "retry";
  return (
    <div className="problem" role="alert">
      <p>{error.message}</p>
      {action === "authorize" || action === "reconnect" ? (
        <AuthorizeButton />
      ) : (
        action !== "none" &&
        retry && (
          <button type="button" onClick={retry}>
            Try again
          </button>
        )
      )}
    </div>
  );
}
