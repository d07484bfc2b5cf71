import { type QentrahClient, QentrahError, type WriteOf } from "qentrah-edge/client";
import { type FormField, writableFields } from "qentrah-edge/fields";
import { type ReactNode, type SubmitEvent, useId, useState } from "react";
import { Problem } from "./Problem.tsx";
import { Text } from "./Text.tsx";

const FIELDS = writableFields.estate.clients;

/** The fields that the form asks for. Any other of `FIELDS` can be added. */
const LABELS = { name: "Name", type: "Type", age: "Age", budget: "Budget" };

interface Outcome {
  isSending?: boolean;
  added?: string;
  error?: Error;
}

export function AddClient({ organization, onAdded }: { organization: QentrahClient; onAdded(): void }): ReactNode {
  const [{ isSending, added, error }, setOutcome] = useState<Outcome>({});
  const problems = error instanceof QentrahError ? error.fields : undefined;

  async function send(event: SubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const form = event.currentTarget;
    setOutcome({ isSending: true });
    try {
      // The Worker takes a form's text as it is. It leaves out what is empty, and names each field that it refuses.
      const { data } = await organization.clients.create(Object.fromEntries(new FormData(form)) as WriteOf<"clients">);
      form.reset();
      setOutcome({ added: data.name ?? "The client" });
      onAdded();
    } catch (thrown) {
      setOutcome({ error: thrown as Error });
    }
  }

  return (
    <form aria-label="Add a client" onSubmit={send}>
      <h3>Add a client</h3>
      <div className="fields">
        {(Object.keys(LABELS) as (keyof typeof LABELS)[]).map((name) => (
          <Field key={name} name={name} label={LABELS[name]} field={FIELDS[name]} problem={problems?.[name]} />
        ))}
      </div>
      {/* Qentrah would make two clients of a request that is sent twice. */}
      <button type="submit" className="primary" disabled={isSending}>
        Add client
      </button>
      {error && !problems && <Problem error={error} />}
      <p role="status">
        {added && (
          <>
            <Text>{added}</Text> was added.
          </>
        )}
      </p>
    </form>
  );
}

interface FieldProps {
  name: string;
  label: string;
  field: FormField;
  problem: string | undefined;
}

function Field({ name, label, field, problem }: FieldProps): ReactNode {
  const id = useId();
  const control = { id, name, "aria-invalid": Boolean(problem), "aria-describedby": problem && `${id}-problem` };
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {field.kind === "choice" ? (
        <select {...control}>
          {field.choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : (
        <input
          {...control}
          dir="auto"
          required={name === "name"}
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
