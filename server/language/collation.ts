import { Code, Doc, fail, formatValue, valuesIdentical } from '../values/index.ts';
import type { Collator } from '../values/index.ts';
import { findLocale } from './collation/locales.ts';
import { createComparison } from './collation/levels.ts';
import type { CollationOptions } from './collation/levels.ts';
import { field, parseFields, readingNull, required } from './fields.ts';

/** The version of ICU that MongoDB records in every collation. */
const VERSION = '57.1';

const FIELDS = {
  locale: required(field.string),
  caseLevel: field.boolean,
  caseFirst: field.oneOf('upper', 'lower', 'off'),
  strength: field.integerIn(0, 5),
  numericOrdering: field.boolean,
  alternate: field.oneOf('non-ignorable', 'shifted'),
  maxVariable: field.oneOf('punct', 'space'),
  normalization: field.boolean,
  backwards: readingNull(field.boolean),
  version: field.string,
};

function checkOptions(options: CollationOptions, spec: Doc): void {
  const refuse = (problem: string): never => fail(Code.BadValue, `${problem} in: ${formatValue(spec)}`);
  if (options.strength === 0) refuse("'strength' must be from 1 to 5");
  if (options.backwards && options.strength === 1) refuse("'backwards' needs a 'strength' above 1");
  if (options.caseFirst !== 'off' && !options.caseLevel && options.strength < 3) {
    refuse("'caseFirst' needs 'caseLevel' or a 'strength' above 2");
  }
}

/** Checks a collation. The result is `undefined` for none, `{}` and the locale `simple`: code point order. */
export function parseCollation(spec: Doc | undefined): Collator | undefined {
  if (spec === undefined || spec.size === 0) return undefined;
  const given = parseFields(spec, FIELDS, 'collation');
  if (given.locale === 'simple') return undefined;
  const locale = findLocale(given.locale) ?? fail(Code.BadValue, `Field 'locale' is invalid in: ${formatValue(spec)}`);
  const options: CollationOptions = {
    caseLevel: given.caseLevel ?? false,
    caseFirst: given.caseFirst ?? (locale.upperFirst ? 'upper' : 'off'),
    strength: given.strength ?? 3,
    numericOrdering: given.numericOrdering ?? false,
    alternate: given.alternate ?? (locale.shifted ? 'shifted' : 'non-ignorable'),
    maxVariable: given.maxVariable ?? 'punct',
    normalization: given.normalization ?? locale.normalization,
    backwards: given.backwards ?? locale.backwards,
  };
  if (given.version !== undefined && given.version !== VERSION) {
    fail(Code.IncompatibleCollationVersion, `The only collation version is ${VERSION}, not ${given.version}`);
  }
  checkOptions(options, spec);
  return {
    spec: Doc.of({ locale: given.locale, ...options, version: VERSION }),
    compare: createComparison(locale, options),
  };
}

/** Whether both have the same full specification. `undefined` is the simple collation. */
export function sameCollation(a: Collator | undefined, b: Collator | undefined): boolean {
  return valuesIdentical(a?.spec, b?.spec);
}
