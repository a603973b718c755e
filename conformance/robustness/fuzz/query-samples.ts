// Valid filters, updates, expressions and stages, on the documents of command-samples.ts.
import { parseAll } from './values.ts';

export const FILTERS = parseAll(`
{ a: 1, s: { $gt: "a", $lte: "z" } }
{ $or: [{ a: { $in: [1, /x/] } }, { "sub.x": { $nin: [null] } }], $nor: [{ a: { $ne: 2 } }], $comment: "c" }
{ $and: [{ list: { $all: [1, 2], $size: 3 } }, { a: { $not: { $lt: 0 } } }] }
{ items: { $elemMatch: { k: "a", v: { $exists: true } } }, list: { $elemMatch: { $gte: 1 } } }
{ a: { $mod: [2, 1], $type: ["int", 1], $bitsAnySet: [0, 1], $bitsAllClear: 8 } }
{ s: { $regex: "^c", $options: "i" }, $sampleRate: 1 }
{ $expr: { $lt: ["$a", "$sub.x"] } }
{ $text: { $search: "cold -tea \\"brew\\"", $language: "en", $caseSensitive: false } }
{ $jsonSchema: { bsonType: "object", required: ["a"], properties: { a: { minimum: 0, multipleOf: 1, enum: [1, 2] }, s: { pattern: "c", maxLength: 9 } } } }
{ $jsonSchema: { anyOf: [{ not: { minProperties: 1 } }, { properties: { list: { items: [{ type: "number" }], uniqueItems: true, additionalItems: false } } }], patternProperties: { "^s": {} }, dependencies: { a: ["s"] } } }
{ place: { $geoWithin: { $geometry: { type: "Polygon", coordinates: [[[0, 0], [9, 0], [9, 9], [0, 0]], [[5, 1], [7, 1], [7, 3], [5, 1]]] } } } }
{ place: { $geoIntersects: { $geometry: { type: "GeometryCollection", geometries: [{ type: "LineString", coordinates: [[0, 0], [2, 2]] }, { type: "MultiPoint", coordinates: [[1, 1]] }] } } } }
{ place: { $near: { $geometry: { type: "Point", coordinates: [1, 2] }, $maxDistance: 1000000, $minDistance: 0 } } }
{ xy: { $nearSphere: [1, 2], $maxDistance: 1 } }
{ xy: { $near: [1, 2] } }
{ $or: [{ xy: { $geoWithin: { $box: [[0, 0], [3, 3]] } } }, { xy: { $geoWithin: { $center: [[0, 0], 3] } } }] }
{ xy: { $geoWithin: { $polygon: [[0, 0], [3, 3], [3, 0]] } }, place: { $geoWithin: { $centerSphere: [[0, 0], 1] } } }
`);

export const UPDATES = parseAll<never>(`
{ $set: { "sub.y": 1, "list.5": 2 }, $unset: { s: "" }, $setOnInsert: { n: 1 } }
{ $inc: { a: 1 }, $mul: { "sub.x": 2.5 }, $min: { m: 1 }, $max: { d: 2 } }
{ $push: { items: { $each: [{ k: "z" }], $sort: { k: 1 }, $slice: -2, $position: 0 } } }
{ $addToSet: { list: { $each: [1, 9] } }, $pull: { items: { v: { $gt: 1 } } } }
{ $pop: { items: 1 }, $pullAll: { list: [1] }, $rename: { s: "sub.s" } }
{ $bit: { a: { and: 5, xor: 1 } }, $currentDate: { d: { $type: "timestamp" } }, $inc: { "list.$[]": 1 } }
{ a: 7, place: [3, 4] }
[{ $set: { a: { $add: ["$a", 1] } } }, { $unset: ["s"] }, { $replaceWith: "$$ROOT" }]
`);

export const EXPRESSIONS = parseAll(`
{ $let: { vars: { v: "$a" }, in: { $cond: { if: "$$v", then: { $literal: 1 }, else: { $ifNull: ["$s", 0] } } } } }
{ $map: { input: { $range: [0, 5, 2] }, as: "n", in: { $round: [{ $pow: ["$$n", 1.5] }, 1] } } }
{ $filter: { input: "$list", cond: { $gt: ["$$this", 1] }, limit: 1 } }
{ $reduce: { input: "$list", initialValue: [], in: { $concatArrays: ["$$value", ["$$this"]] } } }
{ $switch: { branches: [{ case: "$a", then: { $slice: ["$list", 1, 2] } }], default: { $trunc: ["$a", -1] } } }
{ $zip: { inputs: ["$list", [1]], useLongestLength: true, defaults: [0, 0] } }
{ $sortArray: { input: "$items", sortBy: { v: -1 } } }
{ $arrayToObject: { $maxN: { input: "$items", n: 2 } } }
{ $percentile: { input: "$list", p: [0.5], method: "approximate" } }
{ $setField: { field: "f", input: "$sub", value: { $getField: { field: "a", input: "$$ROOT" } } } }
{ $convert: { input: "$a", to: "decimal", onError: 0, onNull: 1 } }
{ $convert: { input: "AQID", to: { type: "binData", subtype: 0 }, format: "base64", byteOrder: "little" } }
{ $dateAdd: { startDate: "$d", unit: "month", amount: 1, timezone: "Europe/Paris" } }
{ $dateDiff: { startDate: "$d", endDate: "$$NOW", unit: "week", startOfWeek: "mon", timezone: "+01:30" } }
{ $dateTrunc: { date: "$d", unit: "day", binSize: 2, timezone: "America/New_York" } }
{ $dateToParts: { date: { $dateFromParts: { year: 2020, month: 14, day: 1, hour: 2, millisecond: 5, timezone: "UTC" } }, iso8601: true } }
{ $isoWeek: { date: { $dateFromParts: { isoWeekYear: 2020, isoWeek: 3, isoDayOfWeek: 1 } }, timezone: "Asia/Tokyo" } }
{ $dateFromString: { dateString: { $dateToString: { date: "$d", format: "%Y-%m-%d" } }, format: "%Y-%m-%d", onError: 1 } }
{ $regexFindAll: { input: "$s", regex: "(o)|e*", options: "i" } }
{ $replaceAll: { input: { $trim: { input: "$s", chars: "c" } }, find: "o", replacement: { $substrCP: ["$s", 1, 2] } } }
[{ $indexOfCP: ["$s", "o", 0, 5] }, { $indexOfArray: ["$list", 2, 0, 3] }, { $substrBytes: ["$s", 0, 2] }]
`);

export const PIPELINES = parseAll<never>(`
[{ $sort: { a: -1, "items.v": 1 } }, { $skip: 1 }, { $limit: 2 }, { $project: { _id: 0, sub: { x: 1 }, n: "$a" } }]
[{ $unwind: { path: "$list", includeArrayIndex: "i", preserveNullAndEmptyArrays: true } }, { $sortByCount: "$list" }]
[{ $group: { _id: { k: "$a" }, n: { $sum: "$odd" }, l: { $push: "$s" }, u: { $addToSet: "$list" }, m: { $mergeObjects: "$sub" }, v: { $stdDevPop: "$a" } } }]
[{ $group: { _id: null, t: { $topN: { n: 2, sortBy: { a: 1 }, output: "$s" } }, f: { $firstN: { n: 1, input: "$a" } }, m: { $median: { input: "$a", method: "approximate" } } } }]
[{ $bucket: { groupBy: "$a", boundaries: [0, 2, 9], default: "x", output: { n: { $count: {} } } } }]
[{ $bucketAuto: { groupBy: "$a", buckets: 2, granularity: "R5" } }, { $count: "n" }]
[{ $lookup: { from: "c", localField: "list", foreignField: "a", as: "j" } }, { $unwind: "$j" }]
[{ $lookup: { from: "view", let: { v: "$a" }, pipeline: [{ $match: { $expr: { $eq: ["$a", "$$v"] } } }], as: "j" } }]
[{ $graphLookup: { from: "c", startWith: "$a", connectFromField: "list", connectToField: "a", as: "g", maxDepth: 2, depthField: "n", restrictSearchWithMatch: {} } }]
[{ $facet: { x: [{ $sample: { size: 2 } }], y: [{ $redact: "$$DESCEND" }] } }, { $unionWith: { coll: "series", pipeline: [{ $unset: "m" }] } }]
[{ $densify: { field: "a", partitionByFields: ["s"], range: { step: 1, bounds: [0, 4] } } }, { $fill: { sortBy: { a: 1 }, output: { n: { method: "locf" }, s: { value: "" } } } }]
[{ $densify: { field: "d", range: { step: 1, unit: "month", bounds: "full" } } }, { $fill: { sortBy: { d: 1 }, output: { a: { method: "linear" } } } }]
[{ $setWindowFields: { partitionBy: "$s", sortBy: { a: 1 }, output: { n: { $avg: "$a", window: { documents: [-1, "current"] } }, r: { $rank: {} }, h: { $shift: { output: "$a", by: 1, default: 0 } }, e: { $expMovingAvg: { input: "$a", N: 2 } } } } }]
[{ $setWindowFields: { sortBy: { d: 1 }, output: { i: { $integral: { input: "$a", unit: "hour" }, window: { range: [-1, 1], unit: "day" } }, c: { $covariancePop: ["$a", "$odd"] }, m: { $minMaxScaler: { input: "$a", min: 0, max: 1 } } } } }]
[{ $geoNear: { near: { type: "Point", coordinates: [0, 0] }, key: "place", distanceField: "n", includeLocs: "l", maxDistance: 1000000, distanceMultiplier: 2, query: {} } }]
[{ $match: { $text: { $search: "tea" } } }, { $addFields: { n: { $meta: "textScore" } } }, { $score: { score: "$a", normalization: "sigmoid", weight: 0.5 } }]
[{ $rankFusion: { input: { pipelines: { p: [{ $sort: { a: 1 } }] } }, combination: { weights: { p: 2 } }, scoreDetails: true } }]
[{ $scoreFusion: { input: { pipelines: { p: [{ $score: { score: "$a" } }] }, normalization: "minMaxScaler" }, combination: { method: "avg" } } }]
[{ $replaceRoot: { newRoot: "$sub" } }, { $out: { db: "t", coll: "out" } }]
[{ $merge: { into: "out", on: "_id", let: { v: "$a" }, whenMatched: [{ $set: { a: "$$v" } }], whenNotMatched: "insert" } }]
[{ $changeStream: { fullDocument: "updateLookup", showExpandedEvents: true, startAtOperationTime: Timestamp(4000000000, 1) } }, { $changeStreamSplitLargeEvent: {} }]
[{ $changeStream: { resumeAfter: { _data: "8200000001000000010000" } } }]
[{ $collStats: { count: {}, storageStats: { scale: 1 }, latencyStats: { histograms: true } } }]
[{ $indexStats: {} }]
[{ $planCacheStats: {} }]
`);

/** These start the sandbox, which is slow. */
export const SCRIPTS = parseAll(`
{ find: "c", filter: { $where: "this.a > 1" }, projection: { a: 1 } }
{ aggregate: "c", cursor: {}, pipeline: [{ $set: { n: { $function: { body: "function (x) { return [x]; }", args: ["$odd"], lang: "js" } } } }] }
{ aggregate: "c", cursor: {}, pipeline: [{ $group: { _id: 0, n: { $accumulator: { init: "function () { return 0; }", accumulate: "function (n, x) { return x; }", accumulateArgs: ["$a"], merge: "function (n) { return n; }", lang: "js" } } } }] }
{ mapReduce: "c", map: "function () { emit(this.a, k); }", reduce: "function (k, v) { return v[0]; }", out: { inline: 1 }, scope: { k: 1 }, query: {}, sort: { a: 1 }, limit: 2 }
`);
