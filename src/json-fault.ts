/* `JSON.parse` quotes its input, which may hold a key, and often gives no position. So the fault is found here. */

const SPACE = /[ \t\r\n]*/y;
const LITERAL = /(-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+|E[+-]?\d+)?|true|false|null)(?![\w.])/y;
/** A string, up to its closing quote or to the first character that it may not hold. */
const OPEN_STRING = /"([ !#-[\]-\uffff]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*/y;

/** What may come next, and what to say when something else does. No text has a quote, which OAuth's errors forbid. */
const EXPECTED = {
  value: "expected a value: text in double quotes, a number, true, false, null, an object or an array",
  name: "expected a name in double quotes",
  colon: "expected a colon after the name",
  comma: "expected a comma or the closing bracket",
  end: "there is more after the end of the value",
};

/** What people write by habit, told by how the faulty part begins. */
const HABITS: [start: RegExp, cause: string][] = [
  [/^$/, "it ends too soon, so a closing bracket may be missing"],
  [/^(\/[/*]|#)/, "JSON allows no comments"],
  [/^['`‘’“”]/, "JSON takes only straight double quotes"],
  [/^[\s\p{Cf}]/u, "there is an invisible character, such as a no-break space"],
];

const IN_STRING: Record<string, string> = {
  "": "it ends inside a text, so a closing quote may be missing",
  "\\": "a backslash begins no valid escape, so it may need doubling",
};

function endOf(token: RegExp, text: string, at: number): number {
  token.lastIndex = at;
  return token.test(text) ? token.lastIndex : at;
}

function firstFault(text: string): { at: number; cause: string } {
  const closers: string[] = [];
  let expected: keyof typeof EXPECTED = "value";
  let previous = 0;
  for (let at = endOf(SPACE, text, 0); ; at = endOf(SPACE, text, at)) {
    const [start, character, before] = [at, text.charAt(at), text.charAt(previous)];
    const afterValue = (): "comma" | "end" => (closers.length > 0 ? "comma" : "end");
    const isCloser = character === closers.at(-1);
    if (isCloser && before === ",") return { at: previous, cause: "JSON allows no comma before a closing bracket" };
    at += 1;
    if (isCloser && (expected === "comma" || before === "{" || before === "[")) {
      closers.pop();
      expected = afterValue();
    } else if (expected === "comma" && character === ",") expected = closers.at(-1) === "}" ? "name" : "value";
    else if (expected === "colon" && character === ":") expected = "value";
    else if (expected === "value" && (character === "{" || character === "[")) {
      closers.push(character === "{" ? "}" : "]");
      expected = character === "{" ? "name" : "value";
    } else if ((expected === "value" || expected === "name") && character === '"') {
      at = endOf(OPEN_STRING, text, start);
      const cause = IN_STRING[text.charAt(at)] ?? "a text holds a raw line break or tab, or lacks its closing quote";
      if (text[at] !== '"') return { at, cause };
      at += 1;
      expected = expected === "name" ? "colon" : afterValue();
    } else {
      at = expected === "value" ? endOf(LITERAL, text, start) : start;
      if (at === start) {
        return { at, cause: HABITS.find(([habit]) => habit.test(text.slice(at, at + 2)))?.[1] ?? EXPECTED[expected] };
      }
      expected = afterValue();
    }
    previous = start;
  }
}

/** For a text that `JSON.parse` has refused: a sentence about `subject` with the place and the likely cause. */
export function whyNotJson(subject: string, text: string): string {
  const { at, cause } = firstFault(text);
  const lines = text.slice(0, at).split(/\r\n?|\n/);
  const column = [...(lines.at(-1) ?? "")].length + 1;
  return `${subject} is not valid JSON at line ${lines.length}, column ${column}: ${cause}.`;
}
