/** Runs in the sandbox: the functions that MongoDB's manual lists for scripts, and the server's clock and generator. */
export const HELPERS = String.raw`
Math.random = () => host('random');
Date.now = () => host('now');
globalThis.Date = Date.prototype.constructor = new Proxy(Date, {
  construct: (target, args, as) => Reflect.construct(target, args.length === 0 ? [host('now')] : args, as),
  apply: (target) => String(new target(host('now'))),
});

function layOut(open, items, close, indent, oneLine) {
  if (items.length === 0) return open + ' ' + close;
  if (oneLine) return open + ' ' + items.join(', ') + ' ' + close;
  return open + '\n' + items.map((item) => indent + '\t' + item).join(',\n') + '\n' + indent + close;
}

/** Unless told, it puts a value on one line if that is short. */
function tojson(value, indent = '', oneLine) {
  if (typeof value === 'string') return JSON.stringify(value);
  if (Object(value) !== value || value instanceof RegExp) return String(value);
  if (typeof value.tojson === 'function') return value.tojson();
  if (typeof value === 'function') return String(value);
  if (value instanceof Date) return 'ISODate("' + value.toISOString().replace('.000', '') + '")';
  if (oneLine === undefined) {
    const text = tojson(value, indent, false);
    return text.length < 80 && indent === '' ? text.replace(/[\t\n]+/g, ' ') : text;
  }
  const show = (item) => tojson(item, indent + '\t', oneLine);
  if (Array.isArray(value)) return layOut('[', value.map(show), ']', indent, oneLine);
  const gap = oneLine && indent === ' ' ? ' ' : '';
  return layOut('{', Object.keys(value).map((name) => gap + '"' + name + '" : ' + show(value[name])), '}', indent, oneLine);
}

function doassert(message) { throw new Error(typeof message === 'function' ? message() : message); }
function assert(holds, message) { if (!holds) doassert(message === undefined ? 'assert failed' : 'assert failed : ' + message); }
const same = (a, b) => a == b || tojson(a) === tojson(b);
const relations = { eq: same, neq: (a, b) => !same(a, b), lt: (a, b) => a < b, lte: (a, b) => a <= b, gt: (a, b) => a > b, gte: (a, b) => a >= b };
for (const [name, holds] of Object.entries(relations)) {
  assert[name] = (a, b, message = '') => assert(holds(a, b), tojson(a) + ' ' + name + ' ' + tojson(b) + ' ' + message);
}

define(Array, {
  sum: (items) => (items.length === 0 ? null : items.reduce((sum, item) => sum + item)),
  avg: (items) => (items.length === 0 ? null : Array.sum(items) / items.length),
  stdDev(items) {
    const mean = Array.avg(items);
    return Math.sqrt(items.reduce((sum, item) => sum + (item - mean) ** 2, 0) / items.length);
  },
  contains: (items, wanted) => items.some((item) => item == wanted),
  unique: (items) => items.filter((item, index) => items.findIndex((other) => other == item) === index),
  shuffle(items) {
    for (let i = items.length - 1; i > 0; i--) {
      const j = Math.floor(Math.random() * (i + 1));
      [items[i], items[j]] = [items[j], items[i]];
    }
    return items;
  },
  tojson,
});

define(Object, {
  bsonsize: (doc) => (doc === null ? 0 : host('size', encode(doc))),
  keySet: Object.keys,
  extend(target, source, deep) {
    for (const [name, value] of Object.entries(source)) {
      const copies = deep && (isContainer(value) || value?.constructor === Object);
      target[name] = copies ? Object.extend(Array.isArray(value) ? [] : {}, value, true) : value;
    }
    return target;
  },
  merge: (first, second, deep) => Object.extend(Object.extend({}, first, deep), second, deep),
});

/** MongoDB writes these to its log, where no client sees them. */
const print = () => {};
define(globalThis, {
  assert, doassert, tojson, print, printjson: print, printjsononeline: print, gc: print,
  tojsonObject: (value, indent, oneLine = false) => tojson(value, indent, oneLine),
  tojsononeline: (value) => tojson(value, ' ', true),
  isNumber: (value) => typeof value === 'number',
  isString: (value) => typeof value === 'string',
  isObject: (value) => typeof value === 'object',
  hex_md5: (text) => (typeof text === 'string' ? host('md5', text) : refuse(10261, 'hex_md5 takes one string')),
  version: () => host('version'),
  sleep(milliseconds) { host('sleep', milliseconds); },
  bsonWoCompare: (a, b) => host('compare', encode(a), encode(b)),
  bsonBinaryEqual: (a, b) => JSON.stringify(encode(a)) === JSON.stringify(encode(b)),
});
`;
