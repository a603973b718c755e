import type { Dice } from './dice.ts';
import { expression } from './expressions.ts';
import { BINARIES, REGEXES, anyValue, number, path, scalar, small, sortOrder } from './values.ts';

const TYPES = ['number', 'string', 'array', 'object', 'null', 'int', 'double', 'undefined', 'date', 18, 19, -1, 127];
const operand = (dice: Dice): unknown => (dice.percent(70) ? scalar(dice) : anyValue(dice));

export function condition(dice: Dice, depth = 2): object {
  const nested = (): object => (dice.percent(50) ? condition(dice, depth - 1) : elementFilter(dice, depth - 1));
  const roll = dice.int(depth > 0 ? 0 : 25, 99);
  if (roll < 8) return { $not: dice.percent(85) ? condition(dice, depth - 1) : dice.pick(REGEXES) };
  if (roll < 18) return { $elemMatch: nested() };
  if (roll < 20) return { $all: dice.list(1, 2, () => ({ $elemMatch: nested() })) };
  if (roll < 25) return { ...condition(dice, 0), ...condition(dice, depth - 1) };
  if (roll < 62) return { [dice.pick(['$eq', '$ne', '$gt', '$gte', '$lt', '$lte'])]: operand(dice) };
  if (roll < 76) return { [dice.pick(['$in', '$nin', '$all'])]: dice.list(0, 3, () => operand(dice)) };
  return dice.pick([
    { $exists: dice.percent(50) },
    { $type: dice.percent(75) ? dice.pick(TYPES) : dice.list(1, 2, () => dice.pick(TYPES)) },
    { $size: small(dice) },
    { $mod: [number(dice), small(dice)] },
    { $regex: dice.pick(REGEXES).source, $options: dice.maybe(40, dice.pick(['i', 'm', 'sx'])) },
    {
      [dice.pick(['$bitsAllSet', '$bitsAnySet', '$bitsAllClear', '$bitsAnyClear'])]: dice.pick([
        small(dice),
        [dice.int(0, 2), dice.pick([1, 31, 63, 200])],
        dice.pick(BINARIES),
      ]),
    },
  ]);
}

function elementFilter(dice: Dice, depth: number): object {
  return dice.merged(1, 2, () => ({ [dice.pick(['a', 'b', '0', 'b.a'])]: condition(dice, depth) }));
}

function schema(dice: Dice, depth: number): object {
  const inner = (): object => (depth > 0 ? schema(dice, depth - 1) : {});
  const count = dice.int(0, 3);
  const keyword = (): unknown =>
    dice.either(
      () => ({ bsonType: dice.pick(TYPES.filter((type) => typeof type === 'string')) }),
      () => ({ [dice.pick(['minimum', 'maximum', 'multipleOf'])]: number(dice) }),
      () => ({ [dice.pick(['minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties'])]: count }),
      () => ({ enum: dice.list(1, 3, () => operand(dice)) }),
      () => dice.pick([{ required: ['a'] }, { uniqueItems: true }, { pattern: '^a' }, { dependencies: { a: ['b'] } }]),
      () => ({ properties: { a: inner() }, additionalProperties: dice.maybe(30, false) }),
      () => ({ items: dice.percent(50) ? inner() : [inner()], additionalItems: dice.maybe(30, false) }),
      () => ({ [dice.pick(['allOf', 'anyOf', 'oneOf'])]: [inner(), inner()] }),
      () => ({ not: inner() }),
    );
  return dice.merged(1, 2, () => keyword() as object);
}

/** @param paths those to favour, such as the indexed ones */
export function filter(dice: Dice, paths: readonly string[] = [], depth = 2): object {
  return dice.merged(1, dice.percent(70) ? 1 : 2, () => {
    const roll = dice.int(depth > 0 ? 0 : 14, 99);
    if (roll < 14)
      return { [dice.pick(['$and', '$or', '$or', '$nor'])]: dice.list(1, 3, () => filter(dice, paths, depth - 1)) };
    if (roll < 18)
      return { $expr: { [dice.pick(['$eq', '$lt', '$gte'])]: [`$${path(dice)}`, expression(dice, 'any', 0)] } };
    if (roll < 21) return { $jsonSchema: { properties: { [dice.pick(['a', 'b', 'ns', 'o'])]: schema(dice, 2) } } };
    const name = paths.length > 0 && dice.percent(75) ? dice.pick(paths) : path(dice);
    return { [name]: dice.percent(22) ? operand(dice) : condition(dice) };
  });
}

export function projection(dice: Dice, forFind: boolean): object {
  const include = dice.percent(65);
  const fields = dice.merged(1, 3, () => {
    if (forFind && dice.percent(12)) return { [path(dice)]: { $slice: dice.pick([small(dice), [small(dice), 2]]) } };
    if (forFind && dice.percent(8)) return { [dice.pick(['a', 'os', 'ns'])]: { $elemMatch: elementFilter(dice, 0) } };
    if (include && dice.percent(25)) return { [path(dice)]: expression(dice, 'any', 0) };
    return dice.percent(10) ? { o: { a: include } } : { [path(dice)]: Number(include) };
  });
  return { ...fields, _id: dice.maybe(15, dice.int(0, 1)) };
}

function modifier(dice: Dice, target: string): [string, string, unknown] {
  const list = dice.percent(60) && !target.includes('$') ? dice.pick(['ns', 'os']) : target;
  const $each = dice.list(0, 3, () => operand(dice));
  const $sort = dice.maybe(40, dice.pick([1, -1, { a: 1 }, sortOrder(dice)]));
  return dice.pick<[string, string, unknown]>([
    ['$set', target, anyValue(dice)],
    [dice.pick(['$set', '$setOnInsert']), target, scalar(dice)],
    ['$unset', target, ''],
    [dice.pick(['$inc', '$mul']), dice.percent(50) ? 'n' : target, number(dice)],
    [dice.pick(['$min', '$max']), target, operand(dice)],
    ['$rename', target, path(dice)],
    ['$bit', dice.percent(50) ? 'i' : target, { [dice.pick(['and', 'or', 'xor'])]: dice.pick([5, -2, 6n]) }],
    [dice.pick(['$push', '$addToSet']), list, dice.percent(60) ? operand(dice) : { $each }],
    ['$push', list, { $each, $sort, $slice: dice.maybe(40, small(dice)), $position: dice.maybe(40, small(dice)) }],
    ['$pop', list, dice.pick([1, -1])],
    ['$pull', list, dice.pick([operand(dice), condition(dice, 1), elementFilter(dice, 0)])],
    ['$pullAll', list, $each],
  ]);
}

export interface Update {
  readonly query: object;
  readonly update: unknown;
  readonly arrayFilters?: object[];
}

export function update(dice: Dice, paths: readonly string[]): Update {
  const query = dice.percent(35) ? { _id: dice.int(0, 7) } : dice.percent(25) ? {} : filter(dice, paths);
  const roll = dice.int(0, 99);
  if (roll < 7) return { query, update: { _id: dice.maybe(20, small(dice)), a: anyValue(dice), b: scalar(dice) } };
  if (roll < 17) {
    const set = { $set: { [path(dice)]: expression(dice, 'any', 1) } };
    const stages = [set, set, { $unset: path(dice) }, { $project: projection(dice, false) }, { $replaceWith: '$o' }];
    return { query, update: dice.list(1, 2, () => dice.pick(stages)) };
  }
  if (roll < 42) {
    const list = dice.pick(['a', 'ns', 'os', 'os']);
    const position = dice.pick(['$', '$[]', '$[x]']);
    const rest = dice.pick(list === 'ns' ? [''] : ['', '.a', '.b', '.b.$[]']);
    const [operator, name, argument] = modifier(dice, `${list}.${position}${rest}`);
    return {
      query: position === '$' ? { [list + dice.pick(['', '.a'])]: condition(dice, 1) } : query,
      update: { [operator]: { [name]: argument } },
      arrayFilters: name.includes('[x]') ? [{ [dice.pick(['x', 'x.a'])]: condition(dice, 1) }] : undefined,
    };
  }
  const operators: Record<string, object> = {};
  for (const [operator, name, argument] of dice.list(1, dice.pick([1, 3]), () => modifier(dice, path(dice)))) {
    operators[operator] = { ...operators[operator], [name]: argument };
  }
  return { query, update: operators };
}

export function index(dice: Dice, position: number): object {
  const name = `index${position}`;
  if (dice.percent(12)) return { name, key: { [dice.pick(['$**', 'a.$**', 'os.$**'])]: 1 } };
  if (dice.percent(10)) return { name, key: { [dice.pick(['c', 'n', 's', 'o', 'b'])]: 'hashed' } };
  const partial = { [path(dice)]: dice.pick([{ $exists: true }, { $gt: small(dice) }, { $type: 'string' }]) };
  return {
    name,
    key: sortOrder(dice),
    unique: dice.maybe(15, true),
    ...dice.pick([{}, {}, {}, { sparse: true }, { partialFilterExpression: partial }]),
    collation: dice.maybe(12, { locale: 'en', strength: 2 }),
  };
}
