import { Doc, fail, isArray, isDbRefField, isNumeric, isTruthy, parseFieldPath } from '../../values/index.ts';
import type { Path, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { compileExpression } from '../expression/compile.ts';
import { OPERATORS } from '../expression/table.ts';
import { field } from '../fields.ts';
import { compileFirstMatch } from './array-operators.ts';
import type { Slice } from './array-operators.ts';
import { addLeaf } from './tree.ts';
import type { Leaf, Tree } from './tree.ts';

const COLLIDES_WITH_ANCESTOR = 31249;
const PATH_COLLISION = 31250;
const OPERATOR_IN_EXCLUSION = 31252;
const INCLUSION_IN_EXCLUSION = 31253;
const EXCLUSION_IN_INCLUSION = 31254;
const ELEM_MATCH_AFTER_POSITIONAL = 31255;
const POSITIONAL_AFTER_ELEM_MATCH = 31256;
const POSITIONAL_WITH_DOCUMENT = 31271;
const ELEM_MATCH_NOT_DOCUMENT = 31274;
const NESTED_ELEM_MATCH = 31275;
const SECOND_POSITIONAL = 31276;
const POSITIONAL_WITH_LITERAL = 31308;
const LITERAL_IN_EXCLUSION = 31310;
const POSITIONAL_IN_PIPELINE = 31324;
const UNKNOWN_OPERATOR = 31325;
const POSITIONAL_IN_MIDDLE = 31394;
const POSITIONAL_EXCLUSION = 31395;
const EMPTY_SUB_PROJECTION = 51270;
const POSITIONAL_WITHOUT_FIELD = 5392900;

export interface ParsedProjection {
  readonly tree: Tree;
  readonly inclusion: boolean;
  readonly slices: readonly Slice[];
  /** The path before `.$`. */
  readonly positional: Path | undefined;
}

const toInt32 = (value: Value): number | undefined => (isNumeric(value) ? field.int32(value, '$slice') : undefined);

/** `n` or `[skip, n]`. Anything else is left to the `$slice` expression. */
function sliceBounds(argument: Value): Omit<Slice, 'path'> | undefined {
  if (!isArray(argument)) {
    const count = toInt32(argument);
    if (count === undefined) return undefined;
    return count < 0 ? { skip: count, limit: -count } : { skip: 0, limit: count };
  }
  const [skip, limit] = argument.map(toInt32);
  return argument.length === 2 && skip !== undefined && limit !== undefined && limit > 0 ? { skip, limit } : undefined;
}

class ProjectionParser {
  private readonly tree: Tree = new Map();
  private readonly slices: Slice[] = [];
  private positional: Path | undefined;
  /** Unknown until a field other than `_id` settles it. */
  private inclusion: boolean | undefined;
  private includesId: boolean | undefined;
  private hasElemMatch = false;
  private hasMeta = false;

  /** @param inFind whether `$`, `$elemMatch` and the short `$slice` exist */
  constructor(
    private readonly context: QueryContext,
    private readonly inFind: boolean,
  ) {}

  parse(spec: Doc): ParsedProjection {
    this.parseFields(spec, []);
    const { tree, slices, positional, includesId } = this;
    const onlyNamedFields = this.inFind ? this.hasElemMatch && slices.length === 0 : this.hasMeta;
    const inclusion = this.inclusion ?? (includesId === true || onlyNamedFields);
    if (includesId === !inclusion) tree.delete('_id');
    else if (inclusion && !tree.has('_id')) tree.set('_id', true);
    if (!inclusion) for (const { path } of slices) removeLeaf(tree, path);
    return { tree, inclusion, slices, positional };
  }

  private parseFields(spec: Doc, parent: Path): void {
    for (const [name, value] of spec.entries()) {
      const isPositional = name.endsWith('.$');
      if (isPositional && !this.inFind)
        fail(POSITIONAL_IN_PIPELINE, 'Cannot use positional projection in aggregation projection');
      if (name.includes('.$.')) fail(POSITIONAL_IN_MIDDLE, `The positional operator must end its path: ${name}`);
      if (isPositional) {
        this.parsePositional(name.slice(0, -2), value, parent);
        continue;
      }
      const path = childPath(parent, name);
      if (value instanceof Doc) this.parseDocument(value, path);
      else if (typeof value === 'boolean' || isNumeric(value)) this.parseFlag(isTruthy(value), path);
      else this.parseLiteral(value, path);
    }
  }

  private parseFlag(included: boolean, path: Path): void {
    this.add(path, true);
    if (path.length === 1 && path[0] === '_id') this.includesId = included;
    else this.settle(included, path);
  }

  private parsePositional(name: string, value: Value, parent: Path): void {
    if (value instanceof Doc)
      fail(POSITIONAL_WITH_DOCUMENT, 'positional projection cannot be used with an expression or sub object');
    if (typeof value !== 'boolean' && !isNumeric(value))
      fail(POSITIONAL_WITH_LITERAL, 'positional projection cannot be used with a literal');
    if (!isTruthy(value)) fail(POSITIONAL_EXCLUSION, 'positional projection cannot be used with exclusion');
    if (this.positional) fail(SECOND_POSITIONAL, 'Cannot specify more than one positional projection per query.');
    if (this.hasElemMatch) fail(POSITIONAL_AFTER_ELEM_MATCH, 'Cannot specify positional operator and $elemMatch.');
    if (name === '') fail(POSITIONAL_WITHOUT_FIELD, 'The positional operator needs a field before it');
    this.positional = childPath(parent, name);
    this.add(this.positional, true);
    this.settle(true, this.positional);
  }

  private parseLiteral(value: Value, path: Path): void {
    this.add(path, compileExpression(value, this.context));
    if (this.inclusion === false)
      fail(LITERAL_IN_EXCLUSION, `Cannot compute ${path.join('.')} in an exclusion projection`);
    this.inclusion = true;
  }

  private parseDocument(spec: Doc, path: Path): void {
    if (spec.size === 0) fail(EMPTY_SUB_PROJECTION, `An empty sub-projection is not a valid value: ${path.join('.')}`);
    const [name] = spec.keys;
    if (spec.size > 1 || !name.startsWith('$') || isDbRefField(name)) return this.parseFields(spec, path);
    if (this.inFind && name === '$elemMatch') return this.parseElemMatch(spec.valueAt(0), path);
    const bounds = this.inFind && name === '$slice' ? sliceBounds(spec.valueAt(0)) : undefined;
    // A `$slice` whose path is taken is tried as the expression, where a lone count is the first mistake.
    if (bounds !== undefined && addLeaf(this.tree, path, true) === undefined) {
      this.slices.push({ path, ...bounds });
      return;
    }
    if (bounds !== undefined && isArray(spec.valueAt(0)) && this.inclusion !== false) this.add(path, true);
    if (!OPERATORS.has(name) && name !== '$elemMatch') fail(UNKNOWN_OPERATOR, `Unknown expression ${name}`);
    if (name === '$meta') this.hasMeta = true;
    else if (this.inclusion === false)
      fail(OPERATOR_IN_EXCLUSION, 'Cannot use expression other than $meta in exclusion projection');
    else this.inclusion = true;
    this.add(path, compileExpression(spec, this.context));
  }

  private parseElemMatch(condition: Value, path: Path): void {
    if (!(condition instanceof Doc)) fail(ELEM_MATCH_NOT_DOCUMENT, 'elemMatch: Invalid argument, object required');
    if (path.length > 1) fail(NESTED_ELEM_MATCH, 'Cannot use $elemMatch projection on a nested field.');
    if (this.positional) fail(ELEM_MATCH_AFTER_POSITIONAL, 'Cannot specify positional operator and $elemMatch.');
    this.hasElemMatch = true;
    this.add(path, compileFirstMatch(path[0], condition, this.context));
  }

  private settle(included: boolean, path: Path): void {
    if (included === (this.inclusion ??= included)) return;
    if (included)
      fail(INCLUSION_IN_EXCLUSION, `Cannot do inclusion on field ${path.join('.')} in exclusion projection`);
    fail(EXCLUSION_IN_INCLUSION, `Cannot do exclusion on field ${path.join('.')} in inclusion projection`);
  }

  private add(path: Path, leaf: Leaf): void {
    const clash = addLeaf(this.tree, path, leaf);
    if (clash)
      fail(clash === 'ancestor' ? COLLIDES_WITH_ANCESTOR : PATH_COLLISION, `Path collision at ${path.join('.')}`);
  }
}

function childPath(parent: Path, name: string): Path {
  const path = parseFieldPath(name);
  return parent.length === 0 ? path : parseFieldPath([...parent, name].join('.'));
}

function removeLeaf(tree: Tree, [name, ...rest]: Path): void {
  if (rest.length === 0) tree.delete(name);
  else removeLeaf(tree.get(name) as Tree, rest);
}

export function parseProjection(spec: Doc, context: QueryContext, inFind: boolean): ParsedProjection {
  return new ProjectionParser(context, inFind).parse(spec);
}
