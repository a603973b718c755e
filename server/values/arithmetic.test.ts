import test from 'ava';
import { Decimal as Big } from 'decimal.js';
import fc from 'fast-check';
import {
  Decimal,
  Doc,
  Double,
  add,
  decimalFunctions,
  decimalSquareRoot,
  divide,
  doubleFunctions,
  hashedIndexKey,
  modulo,
  multiply,
  parseDecimal,
  subtract,
  toDecimal,
} from './index.ts';

const decimal = (text) => parseDecimal(text)!;
const RUNS = { seed: 1, numRuns: 150 };

test('results widen from int32 to int64 to double, and a decimal wins', (t) => {
  t.is(add(1, 2), 3);
  t.is(add(2147483647, 1), 2147483648n);
  t.is(subtract(-2147483648, 1), -2147483649n);
  t.is(multiply(0, -1), 0);
  t.is(multiply(2147483647, 2147483647), 4611686014132420609n);
  t.is(modulo(-4, 2), 0);
  t.is(add(1n, 1), 2n);
  t.deepEqual(add(2n ** 63n - 1n, 1), new Double(2 ** 63));
  t.deepEqual(divide(4, 2), new Double(2));
  t.deepEqual(modulo(4n, 0), new Double(NaN));
  t.is(String(multiply(new Double(1.5), decimal('2.0'))), '3.000000000000000');
});

test('a double becomes a decimal of 15 digits', (t) => {
  const texts = [0.1, -0, 9999999999999998, Infinity].map((x) => String(toDecimal(new Double(x))));
  t.deepEqual(texts, ['0.100000000000000', '-0', '1.00000000000000E+16', 'Infinity']);
});

test('decimal results take the preferred exponent, and special values follow IEEE 754', (t) => {
  for (const [operation, a, b, expected] of [
    [add, '1.50', '1', '2.50'],
    [add, '1E+6000', '1E-6000', '1.000000000000000000000000000000000E+6000'],
    [add, '0E+6000', '1.5', '1.5'],
    [add, '-0', '-0.0', '-0.0'],
    [add, 'Infinity', '-Infinity', 'NaN'],
    [subtract, '1.0', '1', '0.0'],
    [multiply, '9E+6144', '2', 'Infinity'],
    [multiply, '0', 'Infinity', 'NaN'],
    [divide, '1.00', '2', '0.50'],
    [divide, '100', '0.1', '1.00E+3'],
    [divide, '2', '3', '0.6666666666666666666666666666666667'],
    [divide, '-1', 'Infinity', '-0E-6176'],
    [modulo, '1E+6000', '7', '1'],
    [modulo, '-5.5', '2', '-1.5'],
    [decimalSquareRoot, '0.0400', '0', '0.20'],
  ] as const) {
    t.is(String(operation(decimal(a), decimal(b))), expected, `${a} and ${b}`);
  }
});

test('decimal arithmetic agrees in value with decimal.js', (t) => {
  const Reference = Big.clone({ precision: 34, rounding: Big.ROUND_HALF_EVEN });
  const decimals = fc
    .tuple(fc.boolean(), fc.bigInt(1n, 10n ** 34n - 1n), fc.integer({ min: -60, max: 60 }))
    .map((parts) => Decimal.of(...parts));
  const agree = (a, b) => {
    const [x, y] = [new Reference(String(a)), new Reference(String(b))];
    const ours = [add(a, b), subtract(a, b), multiply(a, b), divide(a, b), modulo(a, b), decimalSquareRoot(a)];
    const theirs = [x.plus(y), x.minus(y), x.times(y), x.div(y), x.mod(y), x.sqrt()];
    t.deepEqual(
      ours.map((value) => String(new Reference(String(value)))),
      theirs.map(String),
    );
  };
  fc.assert(fc.property(decimals, decimals, agree), RUNS);
});

test('parseDecimal rounds or cuts long text, and refuses what is no number', (t) => {
  const long = `0.${'9'.repeat(40)}`;
  t.is(String(parseDecimal(long)), `1.${'0'.repeat(33)}`);
  t.is(String(parseDecimal(long, 'truncate')), `0.${'9'.repeat(34)}`);
  t.is(String(parseDecimal('1e99999999999999999999')), 'Infinity');
  for (const text of ['', '.', '1e', ' 1', '0x1', '1.2.3']) t.is(parseDecimal(text), undefined);
});

test('functions of doubles give the nearest double', (t) => {
  const Reference = Big.clone({ precision: 40 });
  const isNearest = (x) => {
    const exact = new Reference(x.toPrecision(70));
    for (const name of ['exp', 'ln', 'sin', 'cos', 'tan', 'atan'])
      t.is(doubleFunctions[name](x), exact[name]().toNumber(), name);
    t.is(doubleFunctions.pow(x, -7.25), exact.pow(-7.25).toNumber());
  };
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 50_000 }).map((n) => n / 1000),
      isNearest,
    ),
    { ...RUNS, numRuns: 25 },
  );
  t.is(doubleFunctions.pow(10, -5), 0.00001);
  t.is(doubleFunctions.pow(10, 308), 1e308);
  t.is(doubleFunctions.pow(1, NaN), 1);
});

test("functions of decimals give MongoDB's digits, even for extreme arguments", (t) => {
  for (const [name, x, expected] of [
    ['exp', '1', '2.718281828459045235360287471352662'],
    ['exp', '-1E+6000', '0E-6176'],
    ['ln', '1E-6176', '-14220.76553433122614449511522413063'],
    ['log10', '100', '2'],
    ['sin', '1', '0.8414709848078965066525023216302991'],
    ['sin', '1E+6000', '-0.7249266534376325863453460198136025'],
    ['cos', '0', '1.000000000000000000000000000000000'],
    ['tan', '-0', '-0E-40'],
    ['acos', '1', '0E-6176'],
    ['atan', '-Infinity', '-1.570796326794896619231321691639751'],
    ['sinh', '1E+40', 'Infinity'],
    ['tanh', '100', '1'],
    ['asinh', '1E+6000', '13816.20370514483404941736596022764'],
    ['atanh', '-1', '-Infinity'],
  ]) {
    t.is(String(decimalFunctions[name](decimal(x))), expected, `${name} ${x}`);
  }
});

test("hashed index keys are MongoDB's", (t) => {
  t.is(hashedIndexKey(1), 5902408780260971510n);
  t.is(hashedIndexKey(new Double(1.5)), 5902408780260971510n);
  t.is(hashedIndexKey(decimal('1.5')), 848411777775835583n);
  t.is(hashedIndexKey('a'), 2780795045148116090n);
  t.is(hashedIndexKey(Doc.of({ a: [new Double(1.5)] })), 257246602315326777n);
});
