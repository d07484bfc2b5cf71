import { QentrahError } from "qentrah-edge/client";
import type { ReactNode } from "react";
import { authorize } from "./session.ts";

export function AuthorizeButton({ label = "Authorize with Qentrah" }: { label?: string }): ReactNode {
  return (
    <button type="button" className="primary" onClick={() => authorize()}>
      {label}
    </button>
  );
}

/** An error's `message` is fit to show, and its `action` says which button can help. */
export function Problem({ error, retry, dismiss }: { error: Error; retry?(): void; dismiss?(): void }): ReactNode {
  const { code, action } = error instanceof QentrahError ? error : { action: "retry" };
  // A sign-in gate that answers with a page of its own and a 200 can only be an unexpected response.
  const needsReload = code === "sign_in_required" || (code === "unexpected_response" && action !== "retry");
  return (
    <div className="problem" role="alert">
      <p>{error.message}</p>
      {(action === "authorize" || action === "reconnect") && <AuthorizeButton />}
      {needsReload && (
        <button type="button" onClick={() => location.reload()}>
          Reload
        </button>
      )}
      {retry && (action === "retry" || action === "contact_admin") && (
        <button type="button" onClick={() => retry()}>
          Try again
        </button>
      )}
      {dismiss && (
        <button type="button" onClick={dismiss}>
          Dismiss
        </button>
      )}
    </div>
  );
}
