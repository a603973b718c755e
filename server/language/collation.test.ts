import test from 'ava';
import { Code } from '../values/index.ts';
import { parseCollation, sameCollation } from './collation.ts';
import { doc } from './testing.ts';

const collation = (options: object) => parseCollation(doc({ locale: 'en', ...options }));

test('no collation, an empty one and the simple locale all mean code point order', (t) => {
  t.is(parseCollation(undefined), undefined);
  t.is(parseCollation(doc({})), undefined);
  t.is(collation({ locale: 'simple', strength: 1 }), undefined);
});

test("the specification is completed with the locale's defaults", (t) => {
  t.deepEqual(collation({ locale: 'th' })?.spec.entries(), [
    ['locale', 'th'],
    ['caseLevel', false],
    ['caseFirst', 'off'],
    ['strength', 3],
    ['numericOrdering', false],
    ['alternate', 'shifted'],
    ['maxVariable', 'punct'],
    ['normalization', true],
    ['backwards', false],
    ['version', '57.1'],
  ]);
  t.true(sameCollation(collation({}), collation({ strength: 3 })));
  t.true(sameCollation(undefined, undefined));
  t.false(sameCollation(collation({}), collation({ strength: 2 })));
  t.false(sameCollation(collation({}), undefined));
});

const REFUSED: [object, number][] = [
  [{ locale: 'en_GB' }, Code.BadValue],
  [{ locale: 'en@collation=phonebook' }, Code.BadValue],
  [{ locale: null }, Code.IDLFailedToParse],
  [{ strength: 0 }, Code.BadValue],
  [{ strength: 6 }, Code.BadValue],
  [{ strength: 2, caseFirst: 'upper' }, Code.BadValue],
  [{ locale: 'fr_CA', strength: 1 }, Code.BadValue],
  [{ backwards: null }, Code.TypeMismatch],
  [{ version: '58' }, Code.IncompatibleCollationVersion],
  [{ accents: true }, Code.IDLUnknownField],
];
for (const [options, code] of REFUSED) {
  test(`refuses ${JSON.stringify(options)}`, (t) => {
    t.throws(() => collation(options), { code });
  });
}

/** Each chain alternates strings and the relation between them. */
const ORDERS: [object, string][] = [
  [{}, 'a<A<á<a10<a2<b'],
  [{ strength: 1 }, 'a=A=á<b'],
  [{ strength: 2 }, 'a=A<á=Á'],
  [{ strength: 1, caseLevel: true }, 'a=á<A=Á'],
  [{ strength: 2, caseLevel: true }, 'a=ａ<A<á'],
  [{ caseFirst: 'upper' }, 'A<a<B'],
  [{ numericOrdering: true }, 'a2=a02<a10'],
  [{ alternate: 'shifted' }, 'a b=a-b=ab<a-c'],
  [{ alternate: 'shifted', maxVariable: 'space' }, 'a\u00a0b<a-b<a b=ab'],
  [{ alternate: 'shifted', strength: 4 }, 'a b<a-b<ab<a c'],
  [{ strength: 4 }, 'a\u0001b=ab'],
  [{ strength: 5 }, 'á=a\u0301<a\u0001b<ab'],
  [{ backwards: true }, 'cote<côte<coté<côté'],
  [{ locale: 'fr_CA' }, 'côte<coté'],
  [{ locale: 'fr_CA', backwards: false }, 'coté<côte'],
  [{ normalization: true }, 'a\u0301\u0323=a\u0323\u0301'],
  [{ normalization: false }, 'a\u0301\u0323<a\u0323\u0301'],
  [{ locale: 'da' }, 'A<a<z<å'],
  [{ locale: 'de@collation=phonebook', strength: 1 }, 'ad<ä=ae<af'],
  [{ locale: 'ja' }, 'あ=ア'],
  [{ locale: 'ja', strength: 4 }, 'あ<ア'],
];
for (const [options, chain] of ORDERS) {
  test(`orders by ${JSON.stringify(options)}`, (t) => {
    const collator = collation(options)!;
    const words = chain.split(/[<=]/);
    const relation = (a: string, b: string) => '<=>'[Math.sign(collator.compare(a, b)) + 1];
    t.is(words.map((word, i) => (i === 0 ? word : relation(words[i - 1], word) + word)).join(''), chain);
  });
}
