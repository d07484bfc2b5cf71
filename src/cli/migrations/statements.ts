/** SQLite's comments, its four kinds of quotes, words, and any other character. */
const TOKEN =
  /--.*|\/\*[\s\S]*?(?:\*\/|$)|'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|[\w$\u0080-\ufefe]+|\S/g;

export interface Statement {
  sql: string;
  line: number;
  /** In lower case and without comments. A quoted name keeps its quotes, so it is never taken for a keyword. */
  words: string[];
}

/** The body of a trigger holds semicolons of its own. */
function isInsideTrigger(words: string[]): boolean {
  return words[0] === "create" && words.slice(1, 3).includes("trigger") && words.slice(-2).join("") !== ";end";
}

export function statementsOf(file: string): Statement[] {
  // The last statement may lack its semicolon.
  const text = `${file}\n;`;
  const statements: Statement[] = [];
  let [words, start, line]: [string[], number, number] = [[], 0, 1];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (/^(--|\/\*)/.test(token)) continue;
    if (words.length === 0) {
      line += text.slice(start, index).split("\n").length - 1;
      start = index;
    }
    if (token !== ";" || isInsideTrigger(words)) words.push(token.toLowerCase());
    else if (words.length > 0) {
      statements.push({ sql: text.slice(start, index), line, words });
      words = [];
    }
  }
  return statements;
}

export function unquoted(word: string): string {
  const mark = word.charAt(0);
  return /["'`[]/.test(mark) ? word.slice(1, -1).replaceAll(mark + mark, mark) : word;
}

export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
