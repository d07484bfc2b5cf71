/** Makes a value when it is first needed, and only once. What is made at start-up delays every cold isolate. */
export function lazy<Value extends object>(make: () => Value): () => Value {
  let made: Value | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
