import { useMutation, useQueryClient } from "@tanstack/react-query";
import { type ComponentProps, type ReactNode, useId } from "react";
import { Problem } from "../Problem.tsx";

interface FormProps {
  /** The button's text. */
  action: string;
  /** A question to ask first. */
  confirm?: string;
  primary?: boolean;
  /** Gets a function that gives each field's value by its name. */
  submit(field: (name: string) => string): Promise<unknown>;
  children?: ReactNode;
}

/** A button, with or without fields, that shows its own failure and reloads the account's data when it succeeds. */
export function Form({ action, confirm, primary, submit, children }: FormProps): ReactNode {
  const queryClient = useQueryClient();
  const { mutate, isPending, error } = useMutation({
    async mutationFn(form: HTMLFormElement) {
      const values = new FormData(form);
      await submit((name) => String(values.get(name) ?? ""));
      form.reset();
    },
    onSuccess: () => queryClient.invalidateQueries(),
  });
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (!confirm || window.confirm(confirm)) mutate(event.currentTarget);
      }}
    >
      {children && <div className="fields">{children}</div>}
      <button type="submit" className={primary ? "primary" : undefined} disabled={isPending}>
        {action}
      </button>
      {error && <Problem error={error} />}
    </form>
  );
}

export function Field({ label, ...input }: { label: string } & ComponentProps<"input">): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input id={id} dir="auto" required {...input} />
    </div>
  );
}
