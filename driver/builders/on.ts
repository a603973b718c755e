/** A document of one field, typed so that a collection can check the field's name and its value. */
export type On<Field extends string, Value> = { [Name in Field]: Value };

export function on<Field extends string, Value>(field: Field, value: Value): On<Field, Value> {
  return { [field]: value } as On<Field, Value>;
}
