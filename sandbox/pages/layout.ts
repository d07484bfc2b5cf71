import { html } from "hono/html";
import { roleOf } from "../roles.ts";
import { USERS } from "../standard-tenant.ts";
import type { Database } from "../store/database.ts";

const STANDARD_CHOICES = Object.keys(USERS).length;
const RECENT_CHOICES = 200;

export type Markup = ReturnType<typeof html>;

export function layout(title: string, width: "narrow" | "wide", content: Markup): Markup {
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · Qentrah sandbox</title>
  <link rel="icon" href="data:,">
  <link rel="stylesheet" href="/sandbox.css">
</head>
<body class="${width}">
  <header><a href="/">Qentrah sandbox</a> <span>Runs on this machine. All people and records are made up.</span></header>
  <main>
    <h1>${title}</h1>
    ${content}
  </main>
</body>
</html>`;
}

export function select(
  field: { id: string; name: string; label: string },
  choices: readonly (string | { id: string; name: string })[],
  selected?: string,
): Markup {
  const options = choices.map((choice) => {
    const { id, name } = typeof choice === "string" ? { id: choice, name: choice } : choice;
    return html`<option value="${id}" ${id === selected ? "selected" : ""}>${name}</option>`;
  });
  return html`<div class="field">
    <label for="${field.id}">${field.label}</label>
    <select id="${field.id}" name="${field.name}">${options}</select>
  </div>`;
}

/** Tests make thousands of tenants; a page lists the standard ones and the newest. */
export function choices<T extends { id: string }>(rows: T[], selected: string): T[] {
  return rows.filter((row, n) => n < STANDARD_CHOICES || n >= rows.length - RECENT_CHOICES || row.id === selected);
}

export function userChoices(database: Database, selected: string): { id: string; name: string }[] {
  return choices(database.user.all(), selected).map((user) => ({
    id: user.id,
    name: `${user.name} (${roleOf(user)})`,
  }));
}
