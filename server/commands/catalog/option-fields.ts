// The collection options that both `create` and `collMod` take.
import { field, required, skippingNulls } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { INTERNAL_DATABASES } from '../../storage/namespace.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { Code, Doc, INT32_MAX, fail, narrowestInteger } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { Operation } from '../operation.ts';

const MAX_CAPPED_BYTES = 2 ** 50;

export function invalidOptions(problem: string): never {
  return fail(Code.InvalidOptions, problem);
}

export const cappedSize: Field<Value> = (value, where) =>
  narrowestInteger(field.integerIn(1, MAX_CAPPED_BYTES)(value, where));

/** Zero or less means no limit. */
export const cappedMax: Field<number> = (value, where) => {
  const count = field.integerIn(-Infinity, INT32_MAX)(value, where);
  return count > 0 ? count : INT32_MAX;
};

const pipeline = skippingNulls(field.arrayOf(field.document));

const imagesFields = field.struct({ enabled: required(field.boolean) });

/** In its listed form, which is empty when it is off. */
const changeStreamPreAndPostImages: Field<Doc> = (value, where) =>
  imagesFields(value, where).enabled ? Doc.of({ enabled: true }) : Doc.EMPTY;

const viewOn: Field<string> = (value, where) =>
  field.string(value, where) || fail(Code.BadValue, "'viewOn' cannot be empty");

export const MODIFIABLE_FIELDS = {
  validator: field.document,
  validationLevel: field.oneOf('off', 'strict', 'moderate'),
  validationAction: field.oneOf('error', 'warn', 'errorAndLog'),
  changeStreamPreAndPostImages,
  viewOn,
  pipeline,
};

/** Checks `expireAfterSeconds`, and returns it as it is listed. */
export function checkedLifetime(seconds: number, { now }: Operation): bigint {
  if (seconds < 0) invalidOptions("'expireAfterSeconds' cannot be less than 0");
  if (seconds * 1000 > now.millis) invalidOptions("'expireAfterSeconds' cannot reach back beyond the epoch");
  return BigInt(seconds);
}

export function checkValidatorAllowed(namespace: Namespace, validator: Doc | undefined): void {
  if (validator?.size && (namespace.isSystem || INTERNAL_DATABASES.includes(namespace.db))) {
    invalidOptions(`Document validators are not allowed on the internal collection ${namespace.full}`);
  }
}

/** Refuses the first of the named options that was given. */
export function refuseOptions<A extends object>(args: A, names: readonly (keyof A & string)[], subject: string): void {
  const name = names.find((option) => args[option] !== undefined);
  if (name !== undefined) invalidOptions(`The option '${name}' is not supported on ${subject}`);
}
