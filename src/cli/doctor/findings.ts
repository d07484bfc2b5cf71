export interface Finding {
  /** Only a `problem` fails the command. */
  level: "ok" | "warning" | "problem";
  text: string;
  cure?: string;
}

export interface Report {
  findings: Finding[];
  /** What to register with Qentrah, as far as the settings allow to tell. */
  redirectUri?: string;
  scopes?: string[];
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

export function formatReport({ findings, redirectUri, scopes }: Report): string {
  const lines = findings.flatMap(({ level, text, cure }) => [
    level.padEnd(9) + text,
    ...(cure ? [" ".repeat(9) + cure] : []),
  ]);
  if (redirectUri || scopes) lines.push("", "Register with Qentrah:");
  if (redirectUri) lines.push(`  Redirect URI  ${redirectUri}`);
  if (scopes) lines.push(`  Scopes        ${scopes.join(" ")}`);
  const count = (level: Finding["level"]): string =>
    counted(findings.filter((one) => one.level === level).length, level);
  return [...lines, "", `Found ${count("problem")} and ${count("warning")}.`].map(plain).join("\n");
}
