export type Test<T> = (subject: T) => boolean;

export function anyPasses<T>(tests: readonly Test<T>[]): Test<T> {
  const [first, second] = tests;
  if (tests.length === 1) return first;
  if (tests.length === 2) return (subject) => first(subject) || second(subject);
  return (subject) => {
    for (let i = 0; i < tests.length; i++) if (tests[i](subject)) return true;
    return false;
  };
}

export function allPass<T>(tests: readonly Test<T>[]): Test<T> {
  const [first, second] = tests;
  if (tests.length === 1) return first;
  if (tests.length === 2) return (subject) => first(subject) && second(subject);
  return (subject) => {
    for (let i = 0; i < tests.length; i++) if (!tests[i](subject)) return false;
    return true;
  };
}

export function negated<T>(test: Test<T>): Test<T> {
  return (subject) => !test(subject);
}
