/*
 * Elementary functions on doubles. MongoDB takes these from a C library that rounds most of them
 * to the nearest double. `Math` may be a last digit off: on Node.js 20, 10 ** -5 is
 * 0.000009999999999999999. So the work is done on pairs of doubles, which hold some 106 bits, and
 * `Math` gives only first guesses and the results at the edges of the range.
 */

/** An unevaluated sum whose first part is the nearest double to it. */
type Pair = readonly [high: number, low: number];

const ONE: Pair = [1, 0];
const LN2: Pair = [Math.LN2, 2.3190468138462996e-17];
const HALF_PI_PARTS = [Math.PI / 2, 6.123233995736766e-17, -1.4973849048591698e-33];
/** Between this and its reciprocal, no step on pairs overflows or underflows. */
const SAFE_MAGNITUDE = 1e290;
/** Up to here, three parts of π/2 are enough to take whole quarter turns off an angle. */
const LARGEST_ANGLE = 1e12;
/** Multiplying by it splits a double into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
const SERIES_TERMS = 22;
/** Below it, a double has fewer than 53 bits. */
const SMALLEST_NORMAL = 2.2250738585072014e-308;

const isSafe = (x: number): boolean => Math.abs(x) < SAFE_MAGNITUDE && Math.abs(x) > 1 / SAFE_MAGNITUDE;
export const isNormal = (x: number): boolean => Math.abs(x) >= SMALLEST_NORMAL && Math.abs(x) < Infinity;
const negate = (a: Pair): Pair => [-a[0], -a[1]];

function normalize(high: number, low: number): Pair {
  const sum = high + low;
  return [sum, low - (sum - high)];
}

/** What rounding lost when `sum` was computed as `a + b`, exactly (Knuth's two-sum). */
export function additionError(a: number, b: number, sum: number): number {
  const bPart = sum - a;
  return a - (sum - bPart) + (b - bPart);
}

function plus(a: Pair, b: Pair): Pair {
  const sum = a[0] + b[0];
  return normalize(sum, additionError(a[0], b[0], sum) + a[1] + b[1]);
}

const upperHalf = (x: number): number => SPLITTER * x - (SPLITTER * x - x);

function times(a: Pair, b: Pair): Pair {
  const product = a[0] * b[0];
  const aUpper = upperHalf(a[0]);
  const bUpper = upperHalf(b[0]);
  const aLower = a[0] - aUpper;
  const bLower = b[0] - bUpper;
  const error = aUpper * bUpper - product + aUpper * bLower + aLower * bUpper + aLower * bLower;
  return normalize(product, error + a[0] * b[1] + a[1] * b[0]);
}

const scaled = (a: Pair, factor: number): Pair => times(a, [factor, 0]);
const difference = (a: Pair, b: Pair): number => plus(a, negate(b))[0];

function over(a: Pair, b: Pair): Pair {
  const guess = a[0] / b[0];
  return normalize(guess, difference(a, scaled(b, guess)) / b[0]);
}

const INVERSE_FACTORIALS: Pair[] = [ONE];
for (let n = 1; n <= SERIES_TERMS; n++) INVERSE_FACTORIALS.push(over(INVERSE_FACTORIALS[n - 1], [n, 0]));

/** The sum of x^i / (first + i × step)! over i = 0, 1, 2… */
function series(x: Pair, first: number, step: number): Pair {
  let n = SERIES_TERMS - ((SERIES_TERMS - first) % step);
  let sum = INVERSE_FACTORIALS[n];
  for (n -= step; n >= first; n -= step) sum = plus(times(sum, x), INVERSE_FACTORIALS[n]);
  return sum;
}

const expMinusOne = (small: Pair): Pair => times(small, series(small, 1, 1));

function powerOfTwo(exponent: number): number {
  const magnitude = Number(1n << BigInt(Math.abs(exponent)));
  return exponent < 0 ? 1 / magnitude : magnitude;
}

function expOfPair(x: Pair): number {
  const doublings = Math.round(x[0] / Math.LN2);
  const [nearOne] = plus(ONE, expMinusOne(plus(x, scaled(LN2, -doublings))));
  // In two steps, since 2^1024 is no double.
  return nearOne * powerOfTwo(doublings >> 1) * powerOfTwo(doublings - (doublings >> 1));
}

function lnAsPair(x: number): Pair {
  const doublings = Math.round(Math.log2(x));
  const nearOne = x * powerOfTwo(-doublings);
  const guess = Math.log(nearOne);
  // One step of Newton's method adds nearOne / e^guess − 1.
  const step = plus([nearOne - 1, 0], scaled(expMinusOne([-guess, 0]), nearOne))[0];
  return plus(scaled(LN2, doublings), normalize(guess, step));
}

function sineAndCosine(angle: number): [sine: Pair, cosine: Pair] {
  const quarters = Math.round(angle / HALF_PI_PARTS[0]);
  let rest: Pair = [angle, 0];
  for (const part of HALF_PI_PARTS) rest = plus(rest, scaled([part, 0], -quarters));
  const minusSquare = negate(times(rest, rest));
  const sine = times(rest, series(minusSquare, 1, 2));
  const cosine = series(minusSquare, 0, 2);
  const cycle = [sine, cosine, negate(sine), negate(cosine)];
  return [cycle[quarters & 3], cycle[(quarters + 1) & 3]];
}

function circular(native: (x: number) => number, combine: (sine: Pair, cosine: Pair) => Pair): (x: number) => number {
  return (x) => (isSafe(x) && Math.abs(x) < LARGEST_ANGLE ? combine(...sineAndCosine(x))[0] : native(x));
}

/** Improves an inverse function's guess by one step of Newton's method. */
function refineAngle(guess: number, step: (sine: Pair, cosine: Pair) => number): number {
  return isSafe(guess) ? guess + step(...sineAndCosine(guess)) : guess;
}

function atan2(y: number, x: number): number {
  if (!isSafe(y) || !isSafe(x)) return Math.atan2(y, x);
  return refineAngle(
    Math.atan2(y, x),
    (sine, cosine) => difference(scaled(cosine, y), scaled(sine, x)) / (x * cosine[0] + y * sine[0]),
  );
}

function pow(base: number, exponent: number): number {
  // C defines these as 1, where JavaScript gives NaN.
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (exponent === 2) return base * base;
  const guess = base ** exponent;
  if (!isSafe(base) || !isSafe(exponent) || !isNormal(guess)) return guess;
  return Math.sign(guess) * expOfPair(scaled(lnAsPair(Math.abs(base)), exponent));
}

const exp = (x: number): number => (isNormal(Math.exp(x)) ? expOfPair([x, 0]) : Math.exp(x));
const ln = (x: number): number => (x > 0 && isSafe(x) ? lnAsPair(x)[0] : Math.log(x));

/*
 * The C library does not round the rest correctly, but builds them from its own exp and ln by classic
 * formulas. `Math` uses the same formulas, so it serves over the ranges where they need neither.
 */

/** Beyond it, x² + 1 is x² to a double. */
const HUGE = 2 ** 28;
/** log₁₀ 2, as a part with few enough bits to multiply exactly and the rest. */
const LOG10_OF_2: Pair = [0.30102999566361177, 3.694239077158931e-13];

function log10(x: number): number {
  if (!(x > 0 && isSafe(x))) return Math.log10(x);
  let doublings = Math.round(Math.log2(x));
  // The significand is taken from [1, 2), or for a fraction from [0.5, 1).
  if (x < powerOfTwo(doublings)) doublings--;
  if (doublings < 0) doublings++;
  return doublings * LOG10_OF_2[1] + Math.LOG10E * ln(x * powerOfTwo(-doublings)) + doublings * LOG10_OF_2[0];
}

function cosh(x: number): number {
  const growth = exp(Math.abs(x));
  return growth > Math.SQRT2 && growth < Infinity ? 0.5 * growth + 0.5 / growth : Math.cosh(x);
}

function sinh(x: number): number {
  const growth = exp(Math.abs(x));
  return Math.abs(x) >= 22 && growth < Infinity ? Math.sign(x) * 0.5 * growth : Math.sinh(x);
}

function asinh(x: number): number {
  const size = Math.abs(x);
  if (!(size > 2)) return Math.asinh(x);
  return Math.sign(x) * (size > HUGE ? ln(size) + Math.LN2 : ln(2 * size + 1 / (Math.sqrt(x * x + 1) + size)));
}

function acosh(x: number): number {
  if (!(x > 2)) return Math.acosh(x);
  return x >= HUGE ? ln(x) + Math.LN2 : ln(2 * x - 1 / (x + Math.sqrt(x * x - 1)));
}

export const doubleFunctions = {
  exp,
  ln,
  log10,
  pow,
  sin: circular(Math.sin, (sine) => sine),
  cos: circular(Math.cos, (_sine, cosine) => cosine),
  tan: circular(Math.tan, over),
  asin: (x: number): number =>
    Math.abs(x) < 1 ? refineAngle(Math.asin(x), (sine, cosine) => difference([x, 0], sine) / cosine[0]) : Math.asin(x),
  acos: (x: number): number =>
    Math.abs(x) < 1 ? refineAngle(Math.acos(x), (sine, cosine) => difference(cosine, [x, 0]) / sine[0]) : Math.acos(x),
  atan: (x: number): number => atan2(x, 1),
  atan2,
  sinh,
  cosh,
  tanh: Math.tanh,
  asinh,
  acosh,
  atanh: Math.atanh,
};
