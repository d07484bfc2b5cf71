/** Makes a value when it is first needed, and only once. What is made at start-up delays every cold isolate. */
export function lazy<Value extends object>(make: () => Value): () => Value {
  let made: Value | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

/**
 * A regex that names a Unicode property, such as `\p{L}`. For a literal, V8 would look the property up as the bundle
 * loads, even in a function that never runs.
 */
export function unicodePattern(source: string, flags: "" | "g" = ""): () => RegExp {
  return lazy(() => new RegExp(source, `${flags}u`));
}
