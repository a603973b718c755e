// Loaded with `--import`, it makes `$ceil` round down in that process.
import type { Operator } from '../language/expression/operator.ts';
import { OPERATORS } from '../language/expression/table.ts';

(OPERATORS as Map<string, Operator>).set('$ceil', OPERATORS.get('$floor')!);
