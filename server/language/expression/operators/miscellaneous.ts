import {
  Binary,
  Code,
  DateTime,
  Double,
  MAX_ENVELOPED_DOCUMENT_BYTES,
  bsonSize,
  fail,
  isNullish,
  notImplemented,
  typeName,
  utf8Length,
} from '../../../values/index.ts';
import type { MaybeValue, Value } from '../../../values/index.ts';
import type { Runtime } from '../../context.ts';
import { documentArgument, documentOperand } from '../operands.ts';
import { constant, unary } from '../operator.ts';
import type { Operator, Operators } from '../operator.ts';

const META_NOT_STRING = 17307;
const UNKNOWN_META = 17308;
const BSON_SIZE_NOT_DOCUMENT = 31393;
const BINARY_SIZE_WRONG_TYPE = 51276;
const RAND_TAKES_NOTHING = 3040501;

const STABLE_METADATA = ['geoNearDistance', 'geoNearPoint', 'randVal', 'recordId', 'sortKey'];
/** These keywords are outside the Stable API. */
const UNSTABLE_METADATA = [
  'indexKey',
  'score',
  'scoreDetails',
  'searchHighlights',
  'searchRootDocumentId',
  'searchScore',
  'searchScoreDetails',
  'searchSequenceToken',
  'textScore',
  'vectorSearchScore',
];

const meta: Operator = (keyword, compiler, name) => {
  if (typeof keyword !== 'string') fail(META_NOT_STRING, `${name} only supports string arguments`);
  const { runtime, requireMetadata } = compiler.context;
  if (!STABLE_METADATA.includes(keyword)) {
    if (!UNSTABLE_METADATA.includes(keyword)) fail(UNKNOWN_META, `Unsupported argument to ${name}: ${keyword}`);
    if (runtime.apiStrict) fail(Code.APIStrictError, `${name} '${keyword}' is not in API version 1`);
  }
  requireMetadata?.(keyword);
  compiler.markVarying();
  return (root) => root.metadata?.[keyword];
};

/** An operator with no operands that gives a new value each time. */
function generator(code: number, generate: (runtime: Runtime) => Value): Operator {
  return (argument, compiler, name) => {
    if (documentArgument(argument, name).size > 0) fail(code, `${name} does not accept arguments`);
    compiler.markVarying();
    const { runtime } = compiler.context;
    return () => generate(runtime);
  };
}

function binarySize(value: MaybeValue, name: string): Value {
  if (isNullish(value)) return null;
  if (typeof value === 'string') return utf8Length(value);
  if (value instanceof Binary) return value.bytes.length;
  return fail(BINARY_SIZE_WRONG_TYPE, `${name} requires a string or BinData argument, found: ${typeName(value)}`);
}

function documentSize(value: MaybeValue, name: string): Value {
  if (isNullish(value)) return null;
  const size = bsonSize(documentOperand(value, BSON_SIZE_NOT_DOCUMENT, name), MAX_ENVELOPED_DOCUMENT_BYTES);
  return size <= MAX_ENVELOPED_DOCUMENT_BYTES
    ? size
    : fail(Code.BSONObjectTooLarge, `${name}: the document is too large`);
}

const refused: Operator = (_argument, _compiler, name) => notImplemented(name);

export const miscellaneousOperators: Operators = {
  $literal: constant,
  $const: constant,
  $meta: meta,
  $rand: generator(RAND_TAKES_NOTHING, (runtime) => new Double(runtime.random())),
  $currentDate: generator(Code.FailedToParse, (runtime) => new DateTime(runtime.currentTime())),
  $binarySize: unary(binarySize),
  $bsonSize: unary(documentSize),
  $encStrContains: refused,
  $encStrEndsWith: refused,
  $encStrNormalizedEq: refused,
  $encStrStartsWith: refused,
  // The manual of 8.2 lists these, though their own pages date them to 8.3.
  $similarityCosine: refused,
  $similarityDotProduct: refused,
  $similarityEuclidean: refused,
};
