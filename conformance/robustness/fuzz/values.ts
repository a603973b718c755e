// Random changes to values: a part of a valid command becomes an odd value, another sample's part or an expression.
import { parseNotation } from '../../../fixtures/formats/notation.ts';
import { OPERATORS } from '../../../server/language/expression/table.ts';
import { BSON_UNDEFINED, Doc, Double, JavaScriptWithScope, Regex, isArray } from '../../../server/values/index.ts';
import type { Value } from '../../../server/values/index.ts';
import type { Dice } from './target.ts';

export const parseAll = <T extends Value = Doc>(text: string): readonly T[] => parseNotation(text).values as T[];

const [WRITTEN_ODDITIES] = parseAll<Value[]>(`[
  null, true, false, 0, 1, -1, 2, 3, 64, 101, 1000, 2147483647, -2147483648, 0.5, -1.5, 1e308, 5e-324, 1e19, 180.0, -90.0,
  NumberLong("0"), NumberLong("2"), NumberLong("9223372036854775807"), NumberLong("-9223372036854775808"),
  NumberLong("9007199254740993"), NumberDecimal("0"), NumberDecimal("-0"), NumberDecimal("1.5"), NumberDecimal("NaN"),
  NumberDecimal("-Infinity"), NumberDecimal("9.999999999999999999999999999999999E+6144"), NumberDecimal("1E-6176"),
  "", "a", "c", "é😀", "a\\u0000b", "$", "$$", "$a", "$s", "$d", "$list", "$sub", "$sub.x", "$items.k", "$missing", "$odd",
  "$$ROOT", "$$NOW", "$$REMOVE", "$$this", ".", "a.", "a..b", "list.0", "list.$", "list.$[]", "list.99999999999", "_id",
  "__proto__", "constructor", "system.views", "system.buckets.series", "admin", "t.c", "*", "$**", "-1", "1e400", "%", "(",
  [], [[]], [null], [1, 2], [1, "a", {}], [[1, 2], [3]], [{}], {}, { a: 1 }, { "": 1 }, { "$": 1 }, { "a.b": 1 }, { a: {} },
  { "$date": { "$numberLong": "9223372036854775807" } }, { "$date": { "$numberLong": "-9223372036854775808" } },
  ISODate("2020-02-29T00:00:00Z"), ISODate("0000-01-01T00:00:00Z"), Timestamp(0, 0), Timestamp(4294967295, 4294967295),
  ObjectId("000000000000000000000000"), UUID("00000000-0000-4000-8000-000000000000"), BinData(0, ""), BinData(4, "AA=="),
  BinData(6, "AQID"), MinKey(), MaxKey(), /a/i, { "$code": "1" }, { "$symbol": "a" },
  { "$dbPointer": { "$ref": "t.c", "$id": { "$oid": "000000000000000000000000" } } }
]`);

export const ODD_VALUES: readonly Value[] = [
  ...WRITTEN_ODDITIES,
  ...[NaN, Infinity, -Infinity, -0].map((number) => new Double(number)),
  BSON_UNDEFINED,
  new Regex('(', 'z'),
  new JavaScriptWithScope('x', Doc.of({ x: 1 })),
  'x'.repeat(300),
  'a.'.repeat(250) + 'a',
];
const ODD_NAMES = ODD_VALUES.filter((value): value is string => typeof value === 'string' && !value.includes('\0'));
const OPERATOR_NAMES = [...OPERATORS.keys()];

const childrenOf = (value: Value): readonly Value[] =>
  value instanceof Doc ? value.values() : isArray(value) ? value : [];
const weightOf = (value: Value): number => childrenOf(value).reduce<number>((sum, child) => sum + weightOf(child), 1);

export class Mutator {
  /** Every field of the samples, at any depth. */
  private readonly fields: [string, Value][] = [];

  constructor(samples: readonly Value[]) {
    const gather = (value: Value): void => {
      if (value instanceof Doc) this.fields.push(...value.entries());
      childrenOf(value).forEach(gather);
    };
    samples.forEach(gather);
  }

  /** Changes one part, each with the same chance. */
  mutate(value: Value, dice: Dice): Value {
    const children = childrenOf(value);
    let place = dice.below(weightOf(value));
    const index = children.findIndex((child) => (place -= weightOf(child)) < 0);
    if (index < 0) return this.replacement(value, dice);
    const changed = this.mutate(children[index], dice);
    return value instanceof Doc ? value.withValueAt(index, changed) : children.with(index, changed);
  }

  /** Any operator, with any operands. */
  expression(dice: Dice, depth = 2): Value {
    if (depth === 0) return dice.pick(ODD_VALUES);
    const operands = Array.from({ length: 1 + dice.below(3) }, () =>
      this.expression(dice, dice.oneIn(4) ? depth - 1 : 0),
    );
    return Doc.fromEntries([[dice.pick(OPERATOR_NAMES), operands]]);
  }

  private replacement(value: Value, dice: Dice): Value {
    if (value instanceof Doc && !dice.oneIn(3)) return Doc.fromEntries(this.rearranged(value.entries(), dice));
    if (isArray(value) && dice.oneIn(2)) {
      const added = dice.pick([[], [dice.pick(ODD_VALUES)], value.slice(0, 1)]);
      return value.toSpliced(dice.below(value.length + 1), dice.below(2), ...added);
    }
    if (!dice.oneIn(4)) return dice.pick(ODD_VALUES);
    return dice.pick([() => dice.pick(this.fields)[1], () => [value], () => this.expression(dice)])();
  }

  private rearranged(entries: [string, Value][], dice: Dice): [string, Value][] {
    const at = dice.below(entries.length || 1);
    const [name, value] = entries[at] ?? ['a', 1];
    const changes: (() => [string, Value][])[] = [
      () => entries.toSpliced(at, 1),
      () => entries.toSpliced(at, 1, [dice.pick(ODD_NAMES), value]),
      () => entries.toSpliced(at, 1, [dice.pick(this.fields)[0], value]),
      () => entries.toSpliced(at, 1, dice.pick(this.fields)),
      () => [...entries, dice.pick(this.fields)],
      () => [...entries, [name, dice.pick([value, dice.pick(ODD_VALUES)])]],
    ];
    return dice.pick(changes)();
  }
}
