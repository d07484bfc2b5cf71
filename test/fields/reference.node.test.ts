import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { editions } from "../../src/editions/index.ts";
import { writableFieldsOf } from "../../src/editions/writable.ts";

const PAGE = "docs/api.md";
const GENERATED = /(?<=<!-- Generated from src\/editions .*-->\n)[\s\S]*?(?=<!-- End of)/;

function cellOf({ fields }, names) {
  const entries = names.map((name) => {
    const { kind, choices } = fields[name];
    if (kind === "choice") return `\`${name}\` (${choices.join(", ")})`;
    if (choices?.length) return `\`${name}\` (usually ${choices.join(", ")})`;
    return ["number", "date"].includes(kind) ? `\`${name}\` (${kind})` : `\`${name}\``;
  });
  return entries.join(", ");
}

function tableOf(edition) {
  const rows = Object.entries(editions[edition].resources).map(([resource, row]) => {
    const writable = writableFieldsOf(row);
    const others = Object.keys(row.fields).filter((name) => !writable.includes(name));
    return `| \`${resource}\` | ${writable.length > 0 ? `**Writable:** ${cellOf(row, writable)}. **Read only:** ` : ""}${cellOf(row, others)} |\n`;
  });
  return `| In \`${edition}\` | Fields |\n|---|---|\n${rows.join("")}`;
}

test("the reference's tables of fields are those of the editions", async () => {
  const page = readFileSync(PAGE, "utf8");
  expect(page).toMatch(GENERATED);
  const current = page.replace(GENERATED, `\n${tableOf("estate")}\n${tableOf("projects")}\n`);
  await expect(current).toMatchFileSnapshot(`../../${PAGE}`);
});
