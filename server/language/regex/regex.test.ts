import test from 'ava';
import fc from 'fast-check';
import { RegexError, compileRegex, literalPrefix } from './index.ts';
import { toNative } from './native.ts';
import { parsePattern } from './parse.ts';
import { BacktrackingSearch } from './search.ts';

const r = String.raw;

function find(pattern, text, options = '') {
  const found = compileRegex(pattern, options).exec(text, 0);
  return found ? [text.slice(found.index, found.end), ...found.captures] : null;
}

const SEARCHES = [
  // pattern, subject, the match and its captures, options
  ['a$', 'a\n', ['a']],
  [r`a\z`, 'a\n', null],
  ['.+', 'a\r\u2028\n', ['a\r\u2028']],
  ['^$', 'a\n', null, 'm'],
  ['(*ANYCRLF)a$', 'a\r\n', ['a']],
  ['a(?i)b|c', 'C', ['C']],
  ['(a(?i)b)c', 'aBC', null],
  ['é k', 'É\u212a', ['É\u212a'], 'ix'],
  ['a b # note\n [ ]', 'ab ', ['ab '], 'x'],
  ['(?U)a+', 'aa', ['a']],
  [r`\Qa.\E+`, 'a..', ['a..']],
  ['a{,2}]', 'a{,2}]', ['a{,2}]']],
  [r`\x{1F600}\101\cJ`, '😀A\n', ['😀A\n']],
  ['[]a-]+', 'b]-a', [']-a']],
  [r`[^\W[:digit:]]+`, '1a_2', ['a_']],
  [r`\w+`, 'éa', ['a']],
  [r`(*UCP)\b\w+`, 'éa', ['éa']],
  [r`\p{Greek}\p{^Lu}`, 'ΩΩω', ['Ωω']],
  [r`\p{Lu}`, 'a', null, 'i'],
  [r`\h\R`, '\xa0\r\n', ['\xa0\r\n']],
  [r`\X`, 'e\u0301x', ['e\u0301']],
  [r`a\Kb`, 'ab', ['b']],
  ['a++a', 'aaa', null],
  ['(?>a|ab)c', 'abc', null],
  ['(?<=a|bc)d', 'bcd', ['d']],
  ['(?:(a)|b)+', 'ab', ['ab', 'a']],
  ['(a|)*', 'aa', ['aa', '']],
  [r`(a)?\1b`, 'b', null],
  [r`(?P<q>é)\k<q>\g{-1}`, 'éÉé', ['éÉé', 'é'], 'i'],
  ['(?|(a)|(b))', 'b', ['b', 'b']],
  ['(<)?a(?(1)>|!)', '<a!', ['a!', undefined]],
  [r`\((?:[^()]|(?R))*\)`, '((a(b))', ['(a(b))']],
  [r`(?(DEFINE)(?<n>\d+))(?&n)-(?&n)`, '1-23', ['1-23', undefined]],
  ['"a"(*SKIP)(*FAIL)|a.', '"a" ab', ['ab']],
  ['(a(*ACCEPT)b)', 'ac', ['a', 'a']],
];

test('patterns mean what they mean to PCRE2', (t) => {
  for (const [pattern, text, expected, options] of SEARCHES)
    t.deepEqual(find(pattern, text, options), expected, pattern);
});

test('a search from an offset still sees what lies before it', (t) => {
  t.deepEqual(compileRegex(r`\G(?<=a)b`, '').exec('abab', 3), { index: 3, end: 4, captures: [] });
  t.is(compileRegex('^b', '').exec('ab', 1), undefined);
});

test('bad patterns and options are told apart', (t) => {
  const patterns = r`( ) [a *a a** a{2,1} [b-a] [\d-z] [:alpha:] \ \y \u0041 \2 \p{Foo} (?<=a+) (?<n>a)(?<n>b) (?=\K)`;
  for (const pattern of [...patterns.split(' '), 'a'.repeat(16385), '('.repeat(251) + ')'.repeat(251)]) {
    t.is(t.throws(() => compileRegex(pattern, ''), { instanceOf: RegexError }, pattern).problem, 'pattern');
  }
  t.is(t.throws(() => compileRegex('a', 'g')).problem, 'option');
  t.throws(() => compileRegex('a(*THEN)b', ''), { code: 238 });
});

test('catastrophic backtracking ends in an error, and the pattern works afterwards', (t) => {
  const regex = compileRegex('^(a+)+$', '');
  t.is(t.throws(() => regex.test(`${'a'.repeat(50)}!`)).problem, 'limit');
  t.true(regex.test('a'.repeat(50)));
});

test('long subjects exhaust neither the steps nor the call stack', (t) => {
  t.true(compileRegex('^(a|b)*$', '').test('ab'.repeat(20_000)));
  t.false(compileRegex(r`\w+\s`, '').test('a'.repeat(100_000)));
});

test('the literal prefix', (t) => {
  t.deepEqual(literalPrefix(r`^a\.b.*`, ''), { prefix: 'a.b', exact: true });
  t.deepEqual(literalPrefix(r`\Aab?c`, 'm'), { prefix: 'a', exact: false });
  const withoutPrefix = [['a'], ['^a|b'], ['^a', 'i'], ['^a', 'm']];
  for (const [pattern, options = ''] of withoutPrefix)
    t.deepEqual(literalPrefix(pattern, options), { prefix: '', exact: false });
});

test('the native translation and the backtracking matcher agree', (t) => {
  const join = (separator) => (parts) => parts.join(separator);
  const quantifier = fc.constantFrom('', '', '', '*', '+', '?', '*?', '+?', '{2}', '{1,2}?');
  const atom = fc.constantFrom(...r`a a b é 😀 . \w \S \R [^a] [\W\d] \p{Lu}`.split(' '));
  const assertion = fc.constantFrom(...r`^ $ \b \B \Z (?<=a) (?<!😀)`.split(' '));
  const patternOf = (repeatable) => {
    const item = fc.oneof({ weight: 4, arbitrary: fc.tuple(repeatable, quantifier).map(join('')) }, assertion);
    return fc.array(fc.array(item, { maxLength: 3 }).map(join('')), { minLength: 1, maxLength: 2 }).map(join('|'));
  };
  const group = fc
    .tuple(fc.constantFrom('(', '(', '(?:', '(?=', '(?!'), patternOf(atom), fc.constant(')'))
    .map(join(''));
  const subjects = fc.array(fc.string({ unit: fc.constantFrom(...'aaabAÉé1 \n\r😀'), maxLength: 6 }), { minLength: 4 });
  let compared = 0;
  const agree = (source, options, texts) => {
    const pattern = parsePattern(source, options);
    const native = toNative(pattern);
    const search = new BacktrackingSearch(pattern);
    for (const text of texts.filter(({ length }) => length <= native?.maxLength)) {
      native.regExp.lastIndex = 0;
      const found = native.regExp.exec(text);
      const expected = found
        ? { index: found.index, end: native.regExp.lastIndex, captures: found.slice(1) }
        : undefined;
      t.deepEqual(search.exec(text, 0), expected, `/${source}/${options} on ${JSON.stringify(text)}`);
      compared++;
    }
  };
  const property = fc.property(patternOf(fc.oneof(atom, group)), fc.constantFrom('', 'i', 'ms'), subjects, agree);
  fc.assert(property, { seed: 1, numRuns: 400 });
  t.true(compared > 1000);
});
