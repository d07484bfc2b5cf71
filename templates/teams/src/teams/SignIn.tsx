import { type ReactNode, useState } from "react";
import { auth, dataOf } from "./auth.ts";
import { Field, Form } from "./Form.tsx";

export function SignIn(): ReactNode {
  const [isNew, setIsNew] = useState(false);
  const title = isNew ? "Sign up" : "Sign in";

  function submit(field: (name: string) => string): Promise<unknown> {
    const credentials = { email: field("email"), password: field("password") };
    if (isNew) return dataOf(auth.signUp.email({ ...credentials, name: field("name") }));
    return dataOf(auth.signIn.email(credentials));
  }

  return (
    <main className="narrow">
      <h1>{title}</h1>
      {location.pathname === "/invitation" && <p>To join the team, use the address that was invited.</p>}
      <Form key={title} action={title} primary submit={submit}>
        {isNew && <Field label="Your name" name="name" autoComplete="name" maxLength={100} />}
        <Field label="Email" name="email" type="email" autoComplete="email" />
        <Field
          label="Password"
          name="password"
          type="password"
          minLength={8}
          autoComplete={isNew ? "new-password" : "current-password"}
        />
      </Form>
      <p>
        <button type="button" onClick={() => setIsNew(!isNew)}>
          {isNew ? "I have an account" : "Make an account"}
        </button>
      </p>
    </main>
  );
}
