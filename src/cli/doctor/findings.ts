export interface Finding {
  /** Only a `problem` fails the command. */
  level: "ok" | "warning" | "problem";
  text: string;
  cure?: string;
}

export interface Report {
  findings: Finding[];
  /** What to register with Qentrah for OAuth, as far as the settings allow to tell. */
  oauth?: { redirectUri?: string; scopes?: string[] };
  /** The same for API keys. */
  keys?: { formUrl?: string; permissions?: string[] };
}

export function ok(text: string): Finding {
  return { level: "ok", text };
}

export function warning(text: string, cure: string): Finding {
  return { level: "warning", text, cure };
}

export function problem(text: string, cure: string): Finding {
  return { level: "problem", text, cure };
}

/** Some of the text comes from a server, and must not steer the terminal. */
function plain(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}]/gu, " ");
}

function counted(count: number, noun: string): string {
  return `${count === 0 ? "no" : count} ${noun}${count === 1 ? "" : "s"}`;
}

function section(title: string, values: Record<string, string | undefined>): string[] {
  const rows = Object.entries(values).flatMap(([label, value]) => (value ? [`  ${label.padEnd(14)}${value}`] : []));
  return rows.length > 0 ? ["", title, ...rows] : [];
}

export function formatReport({ findings, oauth, keys }: Report): string {
  const lines = findings.flatMap(({ level, text, cure }) => [
    level.padEnd(9) + text,
    ...(cure ? [" ".repeat(9) + cure] : []),
  ]);
  lines.push(
    ...section("Register with Qentrah:", { "Redirect URI": oauth?.redirectUri, Scopes: oauth?.scopes?.join(" ") }),
    ...section("To connect with an API key:", {
      Permissions: keys?.permissions?.join(" "),
      "Paste it at": keys?.formUrl,
    }),
  );
  const count = (level: Finding["level"]): string =>
    counted(findings.filter((one) => one.level === level).length, level);
  return [...lines, "", `Found ${count("problem")} and ${count("warning")}.`].map(plain).join("\n");
}
