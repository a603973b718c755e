import { PAUSE } from '../../language/stream.ts';
import type { TextSearch } from '../../language/text/search.ts';
import { recordIdIn } from '../../storage/ordered-index.ts';
import type { OrderedIndex, RecordId } from '../../storage/ordered-index.ts';
import { Doc, Double } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { EVERYTHING, point } from '../bounds/intervals.ts';
import { checkNotDropped } from '../collection-scan.ts';
import type { StoredQuery } from '../query.ts';
import { IndexScan } from './index-scan.ts';
import { BoundedRange } from './key-range.ts';
import type { PlanNode } from './node.ts';

/** The entries that begin with `start`, best score first. */
function termScan({ collection, context }: StoredQuery, index: OrderedIndex, start: readonly Value[]): IndexScan {
  const { columns, keyPattern } = index.definition;
  const bounds = columns.map((_column, i) => (i < start.length ? [point(start[i])] : EVERYTHING));
  const search = { index, paths: keyPattern.keys, bounds, used: [], settled: [], selective: true };
  return new IndexScan(collection, context, search, new BoundedRange(columns, keyPattern.keys, bounds, -1));
}

/** The documents that have any of the terms, each with the sum of their scores. */
function scoringNode(query: StoredQuery, index: OrderedIndex, search: TextSearch, prefix: readonly Value[]): PlanNode {
  const { collection } = query;
  const inputs = search.indexTerms.map((term) => termScan(query, index, [...prefix, term]));
  return {
    stage: inputs.length === 0 ? 'EOF' : 'TEXT_OR',
    inputs: inputs.length === 0 ? undefined : inputs,
    measures: ['docsExamined'],
    *run(execution) {
      const scanned = collection.version;
      const scores = new Map<RecordId, number>();
      for (const input of inputs) {
        yield PAUSE;
        for (const hit of execution.open(input)) {
          if (hit === PAUSE) {
            yield PAUSE;
            continue;
          }
          const id = recordIdIn(hit.entry);
          scores.set(id, (scores.get(id) ?? 0) + (hit.entry[prefix.length + 1] as Double).value);
        }
      }
      const counts = execution.countsOf(this);
      for (const [id, sum] of scores) {
        counts.docsExamined++;
        if (execution.isPauseDue()) yield PAUSE;
        checkNotDropped(collection);
        execution.stats.docsExamined++;
        const doc = collection.records.get(id);
        if (doc === undefined) continue;
        // A write since the scan may have changed the document's text.
        const value = collection.version === scanned ? sum : search.scoreOf(doc);
        if (value === undefined) continue;
        const score = new Double(value);
        yield doc.withMetadata({ textScore: score, score });
      }
    },
  };
}

/** @param prefix the values of the columns that come before the terms */
export function textMatchNode(
  query: StoredQuery,
  index: OrderedIndex,
  search: TextSearch,
  prefix: readonly Value[],
): PlanNode {
  const { name, spec, keyPattern } = index.definition;
  const input = scoringNode(query, index, search, prefix);
  return {
    stage: 'TEXT_MATCH',
    inputs: [input],
    details: () => ({
      indexPrefix: Doc.fromEntries(prefix.map((value, i) => [keyPattern.keys[i], value])),
      indexName: name,
      parsedTextQuery: Doc.of({
        terms: [...search.terms],
        negatedTerms: [...search.negatedTerms],
        phrases: search.phrases,
        negatedPhrases: search.negatedPhrases,
      }),
      textIndexVersion: spec.get('textIndexVersion'),
    }),
    *run(execution) {
      for (const doc of execution.open(input)) if (doc === PAUSE || search.passes(doc)) yield doc;
    },
  };
}
