import type { PipelineHost } from '../../language/pipeline/host.ts';
import type { Doc } from '../../values/index.ts';
import type { Operation } from '../operation.ts';

/** The options of a command that reach its stages. */
export interface AggregationOptions {
  readonly collation?: Doc;
  readonly let?: Doc;
  /** For the command's own collection, not for those that it joins. */
  readonly hint?: string | Doc;
  readonly allowDiskUse?: boolean;
  readonly bypassDocumentValidation?: boolean;
}

/** The host as the server's own stages see it. */
export interface AggregationHost extends PipelineHost {
  readonly operation: Operation;
  readonly options: AggregationOptions;
}
