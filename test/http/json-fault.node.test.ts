import * as fc from "fast-check";
import { expect, test } from "vitest";
import { whyNotJson } from "../../src/json-fault.ts";

test.each([
  ['{"a": 1,}', "line 1, column 8: JSON allows no comma before a closing bracket"],
  ['{\r\n  "a": [1,\r\n  ]}', "line 2, column 10: JSON allows no comma"],
  ['{\n  // why\n  "a": 1}', "line 2, column 3: JSON allows no comments"],
  ['{"a": 1 /* why */}', "column 9: JSON allows no comments"],
  ["{'a': 1}", "column 2: JSON takes only straight double quotes"],
  ['{"a": “b”}', "column 7: JSON takes only straight"],
  ["{a: 1}", "column 2: expected a name in double quotes"],
  ['{"a" 1}', "column 6: expected a colon"],
  ['{"😀م": 1 "b": 2}', "column 10: expected a comma"],
  ['{"a": [1}', "column 9: expected a comma or the closing bracket"],
  ['{"a": }', "column 7: expected a value"],
  ['{"a": True}', "column 7: expected a value"],
  ['{"a": 0501234567}', "column 7: expected a value"],
  ['{"a":\u00a01}', "column 6: there is an invisible character"],
  ['{"a": "one\ntwo"}', "line 1, column 11: a text holds a raw line break"],
  ['{"a": "C:\\Users"}', "column 10: a backslash"],
  ['{"a": "b', "column 9: it ends inside a text"],
  ['{"a": {}', "column 9: it ends too soon"],
  ["{}{}", "column 3: there is more after the end"],
  ["key=made-up", "column 1: expected a value"],
])("%j is faulted at %s", (text, fault) => {
  expect(whyNotJson("The body", text)).toContain(fault);
});

test("nothing inside valid JSON is faulted, and nothing of it is quoted", async () => {
  await fc.assert(
    fc.property(fc.json({ stringUnit: "binary" }), (text) => {
      expect(whyNotJson("It", `${text}\n?`)).toBe(
        "It is not valid JSON at line 2, column 1: there is more after the end of the value.",
      );
    }),
  );
});

test("a body of the largest size is scanned, however deep or long its parts", () => {
  for (const text of ["[".repeat(262_144), `"${"a".repeat(262_143)}`]) {
    expect(whyNotJson("It", text)).toContain("column 262145: it ends");
  }
});
