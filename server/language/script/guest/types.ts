/** Runs in the sandbox: the BSON classes of MongoDB's scripts. Each works with or without `new`. */
export const TYPES = String.raw`
const define = (target, members) => {
  for (const name of Reflect.ownKeys(members)) {
    Object.defineProperty(target, name, { ...Object.getOwnPropertyDescriptor(members, name), enumerable: false });
  }
  return target;
};
const ENCODE = Symbol('encode');
const HELD = Symbol('held');
const make = (type, held, fields) => Object.assign(Object.create(type.prototype, { [HELD]: { value: held } }), fields);
const bsonClass = (type, members) => {
  define(type.prototype, { tojson() { return this.toString(); } });
  define(type.prototype, members);
  define(globalThis, { [type.name]: type });
};

function ObjectId(hex = host('objectId')) {
  const text = hex instanceof ObjectId ? hex.str : String(hex);
  if (text.length !== 24) refuse(10448, 'invalid object id: length');
  if (/[^0-9a-f]/i.test(text)) refuse(10430, 'invalid object id: not hex');
  return make(ObjectId, text.toLowerCase());
}
ObjectId.fromDate = (date) => ObjectId(Math.floor(date / 1000).toString(16).padStart(8, '0').padEnd(24, '0'));
bsonClass(ObjectId, {
  isObjectId: true,
  get str() { return this[HELD]; },
  valueOf() { return this.str; },
  toString() { return 'ObjectId("' + this.str + '")'; },
  toJSON() { return { $oid: this.str }; },
  getTimestamp() { return new Date(parseInt(this.str.slice(0, 8), 16) * 1000); },
  equals(other) { return this.str === other?.str; },
  [ENCODE]() { return [Type.ObjectId, this.str]; },
});

function NumberLong(given = 0) {
  const source = given instanceof NumberLong ? given[HELD] : given instanceof NumberInt ? +given : given;
  const whole = typeof source === 'number' ? Number.isInteger(source) : /^[-+]?\d+$/.test(source);
  if (!whole || BigInt.asIntN(64, BigInt(source)) !== BigInt(source)) refuse(Code.BadValue, 'NumberLong needs a 64-bit integer');
  return make(NumberLong, BigInt(source));
}
bsonClass(NumberLong, {
  get floatApprox() { return Number(this[HELD]); },
  get top() { return Number(BigInt.asUintN(32, this[HELD] >> 32n)); },
  get bottom() { return Number(BigInt.asUintN(32, this[HELD])); },
  get exactValueString() { return String(this[HELD]); },
  valueOf() { return Number(this[HELD]); },
  toNumber() { return Number(this[HELD]); },
  compare(other) { return Math.sign(Number(this[HELD] - NumberLong(other)[HELD])); },
  toString() { return 'NumberLong(' + (Math.abs(this) < 2 ** 31 ? this[HELD] : '"' + this[HELD] + '"') + ')'; },
  toJSON() { return { $numberLong: String(this[HELD]) }; },
  [ENCODE]() { return [Type.Int64, String(this[HELD])]; },
});

function NumberInt(given = 0) { return make(NumberInt, given | 0); }
bsonClass(NumberInt, {
  valueOf() { return this[HELD]; },
  toNumber() { return this[HELD]; },
  toJSON() { return this[HELD]; },
  toString() { return 'NumberInt(' + this[HELD] + ')'; },
  [ENCODE]() { return this[HELD]; },
});

function NumberDecimal(given = '0') {
  const source = given?.[HELD] ?? (typeof given === 'number' && given !== 0 ? given.toPrecision(15) : given);
  return make(NumberDecimal, host('decimal', String(source))[1]);
}
bsonClass(NumberDecimal, {
  equals(other) { return other instanceof NumberDecimal && host('compare', encode(this), encode(other)) === 0; },
  toString() { return 'NumberDecimal("' + this[HELD] + '")'; },
  toJSON() { return { $numberDecimal: this[HELD] }; },
  [ENCODE]() { return [Type.Decimal, this[HELD]]; },
});

function BinData(type, base64) {
  if (!(type >= 0 && type <= 255) || typeof base64 !== 'string') refuse(Code.BadValue, 'BinData takes a subtype and a base64 string');
  return make(BinData, base64, { len: (base64.replace(/=+$/, '').length * 3) >> 2, type });
}
bsonClass(BinData, {
  base64() { return this[HELD]; },
  hex() { return host('toHex', this[HELD]); },
  subtype() { return this.type; },
  length() { return this.len; },
  toString() {
    if (this.type !== 4 || this.len !== 16) return 'BinData(' + this.type + ',"' + this[HELD] + '")';
    return 'UUID("' + this.hex().replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') + '")';
  },
  toJSON() { return { $binary: this[HELD], $type: this.type.toString(16).padStart(2, '0') }; },
  [ENCODE]() { return [Type.Binary, this.type, this[HELD]]; },
});
function HexData(type, hex) {
  return /^([0-9a-f]{2})*$/i.test(hex) ? BinData(type, host('toBase64', hex)) : refuse(Code.BadValue, 'Invalid hex string');
}
function MD5(hex) { return hex.length === 32 ? HexData(5, hex) : refuse(Code.BadValue, 'MD5 takes 32 hex digits'); }
function UUID(text = host('uuid')) {
  const hex = text.replaceAll('-', '');
  return /^[0-9a-f]{32}$/i.test(hex) ? HexData(4, hex) : refuse(Code.InvalidUUID, 'Invalid UUID string: ' + text);
}

function Timestamp(t = 0, i = 0) {
  if (![t, i].every((part) => typeof part === 'number' && part >= 0 && part < 2 ** 32)) {
    refuse(Code.BadValue, 'The parts of a Timestamp must be unsigned 32-bit numbers');
  }
  return make(Timestamp, undefined, { t, i });
}
bsonClass(Timestamp, {
  getTime() { return this.t; },
  getInc() { return this.i; },
  toString() { return 'Timestamp(' + this.t + ', ' + this.i + ')'; },
  toJSON() { return { $timestamp: { t: this.t, i: this.i } }; },
  [ENCODE]() { return [Type.Timestamp, this.t, this.i]; },
});

function DBPointer(ns, id) { return make(DBPointer, undefined, { ns, id }); }
bsonClass(DBPointer, {
  toString() { return 'DBPointer(' + tojson(this.ns) + ', ' + this.id.toString() + ')'; },
  [ENCODE]() { return [Type.DbPointer, this.ns, this.id.str]; },
});

function DBRef($ref, $id, $db) { return make(DBRef, undefined, $db === undefined ? { $ref, $id } : { $ref, $id, $db }); }
bsonClass(DBRef, { toString() { return 'DBRef(' + Object.values(this).map((part) => tojson(part)).join(', ') + ')'; } });

const marker = (name, field) => {
  const only = function () { return only; };
  return define(only, {
    [Symbol.hasInstance]: (value) => value === only,
    toString: () => '[object ' + name + ']',
    tojson: () => '{ "' + field + '" : 1 }',
    toJSON: () => ({ [field]: 1 }),
    [ENCODE]: () => [Type[name]],
  });
};
const MinKey = marker('MinKey', '$minKey');
const MaxKey = marker('MaxKey', '$maxKey');

function ISODate(text) {
  if (text === undefined) return new Date();
  const parts = /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d(?:\.\d+)?))?)?(?:Z|([+-])(\d\d):?(\d\d)?)?)?$/.exec(text);
  if (parts === null) throw new Error('invalid ISO date: ' + text);
  const [, year, month, day, hour = 0, minute = 0, second = 0, sign, zoneHours = 0, zoneMinutes = 0] = parts;
  const offset = (sign === '-' ? -1 : 1) * (zoneHours * 60 + +zoneMinutes);
  const midnight = new Date(0).setUTCFullYear(year, month - 1, day);
  return new Date(midnight + (hour * 60 + +minute - offset) * 60000 + Math.round(second * 1000));
}

define(globalThis, { HexData, MD5, UUID, MinKey, MaxKey, ISODate });
Object.defineProperty(RegExp.prototype, 'toJSON', { value() { return { $regex: this.source, $options: this.flags }; } });
const dateText = Date.prototype.toString;
Date.prototype.toString = function () { return dateText.call(this).replace(/GMT\+0000$/, '$& (UTC)'); };
`;
