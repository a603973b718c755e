import { Decimal } from './decimal.ts';
import { comparableDecimal, compareNumbers, toNumber } from './numbers.ts';
import { compareValues } from './order.ts';
import type { Collator } from './order.ts';
import { Double, Type } from './scalars.ts';
import { Tree } from './tree.ts';
import { isArray } from './value.ts';
import type { MaybeValue, Value } from './value.ts';

/** A number where a double equals the value, else the value's digits without trailing zeros. */
function numericKey(value: bigint | Decimal): number | string {
  const nearest = toNumber(value);
  if (compareNumbers(new Double(nearest), value) === 0) return nearest;
  const { negative, coefficient, exponent } = comparableDecimal(value);
  const digits = coefficient.toString();
  const significant = digits.replace(/0+$/, '');
  return `m${negative ? '-' : ''}${significant}e${exponent + digits.length - significant.length}`;
}

const counted = (text: string): string => `${text.length}:${text}`;

/** A text that two values share exactly when they are equal without a collation. */
export function equalityKey(value: MaybeValue): string {
  if (typeof value === 'string') return `s${counted(value)}`;
  if (typeof value === 'bigint' || value instanceof Decimal) return `${numericKey(value)};`;
  if (typeof value !== 'object' || value === null) return `${value};`;
  if (isArray(value)) return `[${value.map(equalityKey).join('')}]`;
  switch (value.type) {
    case Type.Document: {
      let key = '{';
      for (let i = 0; i < value.size; i++) key += counted(value.keys[i]) + equalityKey(value.valueAt(i));
      return `${key}}`;
    }
    case Type.Double:
      return `${value.value};`;
    case Type.Symbol:
      return equalityKey(value.text);
    case Type.ObjectId:
      return `o${value.high},${value.middle},${value.low};`;
    case Type.Date:
      return `d${value.millis};`;
    case Type.Timestamp:
      return `T${value.seconds},${value.increment};`;
    case Type.Binary:
      return `b${value.subtype},${counted(value.bytes.toString('latin1'))}`;
    case Type.Regex:
      return `r${counted(value.pattern)}${counted(value.options)}`;
    case Type.JavaScript:
      return `j${counted(value.code)}`;
    case Type.JavaScriptWithScope:
      return `J${counted(value.code)}${equalityKey(value.scope)}`;
    case Type.DbPointer:
      return `p${counted(value.namespace)}${equalityKey(value.id)}`;
    case Type.Undefined:
      return equalityKey(undefined);
    default:
      return `k${value.type};`;
  }
}

/** The JavaScript primitive that stands for the value in a Map, or the value itself if none does. */
function primitiveKey(value: MaybeValue): MaybeValue {
  if (typeof value === 'object') {
    if (value === null || isArray(value)) return value;
    if (value.type === Type.Double) return value.value;
    if (value.type === Type.Symbol) return value.text;
    if (value.type === Type.Undefined) return undefined;
    if (value.type !== Type.Decimal) return value;
  } else if (typeof value !== 'bigint') {
    return value;
  }
  const key = numericKey(value);
  return typeof key === 'number' ? key : comparableDecimal(value);
}

/** A map whose keys are equal when MongoDB says so. It keeps insertion order, and the first of equal keys. */
export class ValueMap<V, K extends MaybeValue = Value> {
  readonly keys: K[] = [];
  readonly values: V[] = [];
  private readonly primitives = new Map<MaybeValue, number>();
  private composites: Map<string, number> | undefined = undefined;
  /** `Intl` gives no sort keys to hash, so under a collation keys are found by comparing. */
  private readonly collated: Tree<MaybeValue, number> | undefined;

  constructor(collator?: Collator) {
    this.collated = collator && new Tree<MaybeValue, number>(undefined, (a, b) => compareValues(a, b, collator));
  }

  get size(): number {
    return this.keys.length;
  }

  has(key: MaybeValue): boolean {
    return this.positionOf(key, false) !== undefined;
  }

  get(key: MaybeValue): V | undefined {
    const isPrimitive = typeof key === 'number' || typeof key === 'string';
    const position =
      isPrimitive && this.collated === undefined ? this.primitives.get(key) : this.positionOf(key, false);
    return position === undefined ? undefined : this.values[position];
  }

  /** Returns whether the key is new. */
  set(key: K, value: V): boolean {
    const position = this.positionOf(key, true);
    this.values[position ?? this.keys.length] = value;
    if (position === undefined) this.keys.push(key);
    return position === undefined;
  }

  /** With `reserve`, an absent key is given the next position. */
  private positionOf(key: MaybeValue, reserve: boolean): number | undefined {
    if (this.collated !== undefined) return this.lookUp(this.collated, key, reserve);
    const primitive = primitiveKey(key);
    if (typeof primitive !== 'object' || primitive === null) return this.lookUp(this.primitives, primitive, reserve);
    return this.lookUp((this.composites ??= new Map()), equalityKey(primitive), reserve);
  }

  private lookUp<T>(
    positions: { get(key: T): number | undefined; set(key: T, position: number): unknown },
    key: T,
    reserve: boolean,
  ): number | undefined {
    const position = positions.get(key);
    if (position === undefined && reserve) positions.set(key, this.keys.length);
    return position;
  }
}

/** A set whose members are equal when MongoDB says so. It keeps insertion order. */
export class ValueSet {
  private readonly members: ValueMap<true>;

  constructor(values: Iterable<Value> = [], collator?: Collator) {
    this.members = new ValueMap(collator);
    for (const value of values) this.add(value);
  }

  get size(): number {
    return this.members.size;
  }

  /** A live view: it grows with the set. */
  get values(): readonly Value[] {
    return this.members.keys;
  }

  has(value: MaybeValue): boolean {
    return this.members.has(value);
  }

  /** Returns whether the value is new. */
  add(value: Value): boolean {
    return this.members.set(value, true);
  }
}
