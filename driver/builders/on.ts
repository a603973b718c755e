import type { Naming } from '../types/schema.ts';

/** A document of one field. */
export type On<Name extends string, Value> = { [Key in Name]: Value };

/** The same for a field of the user's, typed so that a collection can check its name and its value. */
export type OnField<Field extends string, Value> = On<Field, Value> & Naming<Field>;

/** Any value. As a constraint it keeps `'admin'` from widening to `string`. */
export type Literal = string | number | boolean | NonNullable<unknown> | null | undefined;

export function on<Name extends string, Value>(name: Name, value: Value): On<Name, Value> {
  return { [name]: value } as On<Name, Value>;
}

export const onField: <Field extends string, Value>(field: Field, value: Value) => OnField<Field, Value> = on;
