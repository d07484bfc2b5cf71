import { useMutation } from "@tanstack/react-query";
import { QentrahError, type WriteOf } from "qentrah-edge/client";
import { type FormField, writableFields } from "qentrah-edge/fields";
import { type ChangeEvent, type ReactNode, type SubmitEvent, useEffect, useId, useState } from "react";
import { Problem } from "./Problem.tsx";
import { qentrah } from "./qentrah.ts";
import { queries, reloadAfterWrite } from "./queries.ts";
import type { Connected } from "./session.ts";
import { Text } from "./Text.tsx";

const FIELDS = writableFields.estate.clients;

/** The fields that the form asks for. Any other of `FIELDS` can be added. */
const LABELS = { name: "Name", type: "Type", age: "Age", budget: "Budget" };

type Draft = Record<string, string>;

export function AddClient({ session: { organizationId, status } }: { session: Connected }): ReactNode {
  // The tab keeps what was typed, because reconnecting and signing in again both leave the page.
  const draftKey = `draft ${organizationId}`;
  const [draft, setDraft] = useState<Draft>(() => JSON.parse(sessionStorage.getItem(draftKey) ?? "{}"));
  useEffect(() => sessionStorage.setItem(draftKey, JSON.stringify(draft)), [draftKey, draft]);

  const {
    mutate,
    reset,
    isPending,
    data: added,
    variables: sent,
    error,
  } = useMutation({
    mutationKey: ["add client"],
    // The Worker takes a form's text as it is. It leaves out what is empty, and names each field that it refuses.
    mutationFn: (fields: Draft) => qentrah.forOrganization(organizationId).clients.create(fields as WriteOf<"clients">),
    // Whoever has typed on during a slow save keeps their text.
    onSuccess: (_, fields) => setDraft((latest) => (latest === fields ? {} : latest)),
    onSettled: () => void reloadAfterWrite(organizationId, "clients"),
  });
  const problems = error instanceof QentrahError ? error.fields : undefined;
  // The end of a pause takes its error away.
  useEffect(() => (status === "connected" ? reset() : undefined), [status, reset]);

  function send(event: SubmitEvent): void {
    event.preventDefault();
    // Qentrah would make two clients of a request that is sent twice.
    if (!queries.isMutating({ mutationKey: ["add client"] })) mutate(draft);
  }

  return (
    <form aria-label="Add a client" onSubmit={send}>
      <h2>Add a client</h2>
      <div className="fields">
        {(Object.keys(LABELS) as (keyof typeof LABELS)[]).map((name) => (
          <Field
            key={name}
            label={LABELS[name]}
            field={FIELDS[name]}
            required={name === "name"}
            value={draft[name] ?? ""}
            problem={draft[name] === sent?.[name] ? problems?.[name] : undefined}
            onChange={(event) => setDraft({ ...draft, [name]: event.target.value })}
          />
        ))}
      </div>
      {/* With `disabled`, it would lose the keyboard's focus. */}
      <button type="submit" className="primary" aria-disabled={isPending}>
        Add client
      </button>
      {error && !problems && <Problem error={error} dismiss={reset} />}
      <p role="status">
        {isPending && "Saving…"}
        {added && (
          <>
            <Text>{sent.name}</Text>{" "}
            {added.meta?.unlisted
              ? "is saved in Qentrah, but cannot be listed here. Do not add it again."
              : "was added."}
          </>
        )}
      </p>
    </form>
  );
}

interface FieldProps {
  label: string;
  field: FormField;
  problem: string | undefined;
  required: boolean;
  value: string;
  onChange(event: ChangeEvent<HTMLInputElement | HTMLSelectElement>): void;
}

function Field({ label, field, problem, ...rest }: FieldProps): ReactNode {
  const id = useId();
  const control = { ...rest, id, "aria-invalid": Boolean(problem), "aria-describedby": problem && `${id}-problem` };
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {field.kind === "choice" ? (
        <select {...control}>
          {["", ...field.choices].map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : (
        <input
          {...control}
          // Qentrah takes a name of spaces for none, and makes one up.
          {...(rest.required && { pattern: ".*\\S.*", title: "Type more than spaces." })}
          dir="auto"
          inputMode={field.kind === "number" ? "numeric" : "text"}
        />
      )}
      {problem && (
        <p id={`${id}-problem`} role="alert">
          {problem}
        </p>
      )}
    </div>
  );
}
