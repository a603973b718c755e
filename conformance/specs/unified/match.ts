// The unified format's matching: a root document may have extra fields, a nested one may not, numbers match across
// types, and a document of one `$$` key is an operator.
import assert from 'node:assert/strict';
import { type Document, EJSON } from 'bson';

type Lookup = (id: string) => Document;

const NUMERIC = ['int', 'long', 'double'];
const TYPE_NAMES: Record<string, string> = {
  Binary: 'binData',
  Code: 'javascript',
  Decimal128: 'decimal',
  Double: 'double',
  Int32: 'int',
  Long: 'long',
  ObjectId: 'objectId',
  Timestamp: 'timestamp',
};

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value === 'number') return Number.isInteger(value) ? (value === (value | 0) ? 'int' : 'long') : 'double';
  if (typeof value !== 'object') return { boolean: 'bool', bigint: 'long' }[typeof value as string] ?? typeof value;
  if (Array.isArray(value)) return 'array';
  if (value instanceof Date) return 'date';
  if (value instanceof RegExp) return 'regex';
  return '_bsontype' in value ? (TYPE_NAMES[value._bsontype as string] ?? value._bsontype) : 'object';
}

const show = (value: unknown): string => (value === undefined ? 'missing' : EJSON.stringify(value));

export class Matcher {
  constructor(private readonly entity: Lookup) {}

  /** `isRoot` applies to a document, or to each document of an array. */
  check(actual: unknown, expected: unknown, path: string, isRoot = true): void {
    const expect = (holds: boolean): void => {
      if (!holds) assert.fail(`${path} is ${show(actual)}, not ${show(expected)}`);
    };
    const type = typeOf(expected);
    if (type === 'array') {
      const items = expected as unknown[];
      expect(Array.isArray(actual) && actual.length === items.length);
      items.forEach((item, index) => this.check((actual as unknown[])[index], item, `${path}.${index}`, isRoot));
    } else if (type === 'object') {
      const [first, ...others] = Object.keys(expected as Document);
      if (first?.startsWith('$$') && others.length === 0) {
        return expect(this.apply(first, (expected as Document)[first] as never, actual, path, isRoot));
      }
      expect(typeOf(actual) === 'object');
      this.checkFields(actual instanceof Map ? Object.fromEntries(actual) : actual, expected as Document, path, isRoot);
    } else if (NUMERIC.includes(type)) {
      expect(NUMERIC.includes(typeOf(actual)) && Number(actual) === Number(expected));
    } else {
      expect(show(actual) === show(expected));
    }
  }

  matches(actual: unknown, expected: unknown): boolean {
    try {
      this.check(actual, expected, '');
      return true;
    } catch {
      return false;
    }
  }

  private checkFields(actual: Document, expected: Document, path: string, isRoot: boolean): void {
    for (const [field, value] of Object.entries(expected)) this.check(actual[field], value, `${path}.${field}`, false);
    const extra = Object.keys(actual).filter((field) => !(field in expected));
    assert.ok(isRoot || extra.length === 0, `${path} also has ${extra.join(', ')}`);
  }

  private apply(operator: string, operand: never, actual: unknown, path: string, isRoot: boolean): boolean {
    switch (operator) {
      case '$$exists':
        return (actual !== undefined) === operand;
      case '$$type':
        // An int64 that a number can hold is read as one, and then looks like an int32.
        return [operand].flat().some((name: string) => {
          if (name === 'number') return [...NUMERIC, 'decimal'].includes(typeOf(actual));
          return name === typeOf(actual) || (name === 'long' && typeOf(actual) === 'int');
        });
      case '$$lte':
        return Number(actual) <= operand;
      case '$$unsetOrMatches':
        if (actual !== undefined) this.check(actual, operand, path, isRoot);
        return true;
      case '$$matchesEntity':
        this.check(actual, this.entity(operand), path, isRoot);
        return true;
      case '$$matchAsDocument':
        this.check(EJSON.parse(actual as string), operand, path, false);
        return true;
      case '$$matchAsRoot':
        this.check(actual, operand, path, true);
        return true;
      case '$$matchesHexBytes':
        return (actual as Buffer).toString('hex') === operand;
      case '$$sessionLsid':
        return show(actual) === show(this.entity(operand).id);
      default:
        throw new Error(`The runner does not know ${operator}`);
    }
  }
}
