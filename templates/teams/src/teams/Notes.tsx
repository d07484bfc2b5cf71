import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Problem } from "../Problem.tsx";
import { Field, Form } from "./Form.tsx";
import { teamFetch } from "./tab.ts";

interface Note {
  id: number;
  text: string;
  author: string | null;
}

async function call<Answer>(init?: RequestInit): Promise<Answer> {
  const response = await teamFetch("/api/notes", init);
  if (response.ok) return response.json();
  const problem = await response.json().catch(() => null);
  throw new Error(problem?.message ?? "That did not work. Try again.");
}

function add(text: string): Promise<unknown> {
  return call({ method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ text }) });
}

/** Data of your own, from worker/notes.ts. It needs no connection to Qentrah. */
export function Notes(): ReactNode {
  const { data, error, refetch } = useQuery({ queryKey: ["notes"], queryFn: () => call<Note[]>() });
  return (
    <section>
      <h2>Latest notes</h2>
      {error && <Problem error={error} retry={() => void refetch()} />}
      {data?.map(({ id, text, author }) => (
        <p key={id}>
          <bdi>{author ?? "A former member"}</bdi>: <bdi>{text}</bdi>
        </p>
      ))}
      <Form action="Add note" submit={(field) => add(field("text"))}>
        <Field label="Note" name="text" maxLength={500} autoComplete="off" />
      </Form>
    </section>
  );
}
