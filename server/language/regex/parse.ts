// Parses PCRE2's syntax, as version 10.40 has it in UTF mode.
import { notImplemented } from '../../values/index.ts';
import * as boundaries from './boundaries.ts';
import { withOtherCases } from './char-set.ts';
import { POSIX_ITEM, readBrackets, readEscape } from './characters.ts';
import { invalid } from './errors.ts';
import { GroupTable, readGroupName } from './group-table.ts';
import { Scanner } from './scanner.ts';
import type { Flags } from './scanner.ts';
import { EMPTY, NEVER, anchor, char, choice, contains, sequence } from './syntax.ts';
import type { Condition, Look, Pattern, Term, Verb } from './syntax.ts';

const MAX_NESTING = 250;
const MAX_REPEAT = 65535;
const NO_FLAGS: Flags = { i: false, m: false, s: false, x: false, xx: false, n: false, U: false, J: false };
const CLOSERS: Readonly<Record<string, string>> = { '<': '>', "'": "'", '{': '}' };

const QUANTIFIER = /[*+?]|\{(\d+)(,(\d*))?\}/y;
const SPACE_OR_COMMENT = /[\t-\r \x85\u200e\u200f\u2028\u2029]+|#[^\n]*/y;
const SETTING =
  /\(\*(UTF8?|UCP|CR|LF|CRLF|ANY|ANYCRLF|NUL|BSR_(?:ANYCRLF|UNICODE)|NO_(?:AUTO_POSSESS|DOTSTAR_ANCHOR|JIT|START_OPT))\)/y;
const LOOK = /\?(<?)([=!])|\*(?:([pn])l([ab])|(positive|negative)_look(ahead|behind)):/y;
const UNSUPPORTED = /\*(?:THEN|SKIP:|NOTEMPTY|LIMIT_|(?:a?sr|(?:atomic_)?script_run|napl[ab]|non_atomic_\w+):)|\?<?\*/y;
const CALLOUT = /\(\?C(?:\d{0,3}|\{[^}]*\}|([`'"^%#$]).*?\1)\)/sy;

class PatternParser {
  private readonly groups = new GroupTable();
  private readonly caseless = new Map<number, Term>();
  private newline: boundaries.Newline = boundaries.NEWLINES.LF;
  /** What `\R` matches. */
  private anyNewline: boundaries.Newline = boundaries.NEWLINES.ANY;
  private depth = 0;

  constructor(private readonly scanner: Scanner) {}

  pattern(): Pattern {
    this.settings();
    const root = choice(this.branches());
    if (!this.scanner.atEnd) invalid('unmatched closing parenthesis');
    this.groups.resolve();
    this.groups.bodies[0] = root;
    return { root, groups: this.groups.bodies };
  }

  private settings(): void {
    const { NEWLINES } = boundaries;
    for (let found; (found = this.scanner.read(SETTING));) {
      const name = found[1];
      if (name === 'UCP') this.scanner.unicodeClasses = true;
      else if (name.startsWith('BSR_')) this.anyNewline = name === 'BSR_UNICODE' ? NEWLINES.ANY : NEWLINES.ANYCRLF;
      else if (name in NEWLINES) this.newline = NEWLINES[name as keyof typeof NEWLINES];
    }
  }

  /** @param renumber whether each branch numbers its groups from the same start */
  private branches(renumber = false): Term[] {
    const { groups } = this;
    const first = groups.count;
    let highest = first;
    const branches: Term[] = [];
    do {
      if (renumber) groups.count = first;
      branches.push(this.branch());
      highest = Math.max(highest, groups.count);
    } while (this.scanner.accept('|'));
    groups.count = highest;
    return branches;
  }

  private branch(): Term {
    const { scanner } = this;
    const terms: Term[] = [];
    for (this.skipIgnored(); !scanner.atEnd; this.skipIgnored()) {
      if (!scanner.quoting && (scanner.sees('|') || scanner.sees(')'))) break;
      const unrepeatable = scanner.quoting ? undefined : this.unrepeatable();
      if (unrepeatable !== EMPTY) terms.push(unrepeatable ?? this.quantified(this.atom()));
    }
    return sequence(terms);
  }

  private skipIgnored(): void {
    const { scanner } = this;
    for (;;) {
      if (scanner.skipQuoteMark()) continue;
      if (scanner.quoting) return;
      if (scanner.read(/\(\?#[^)]*\)/y)) continue;
      if (!scanner.flags.x || !scanner.read(SPACE_OR_COMMENT)) return;
    }
  }

  private quantified(body: Term): Term {
    const { scanner } = this;
    this.skipIgnored();
    const found = scanner.quoting ? undefined : scanner.read(QUANTIFIER);
    if (found === undefined) return body;
    const [symbol, least, comma, most] = found;
    const min = least === undefined ? Number(symbol === '+') : Number(least);
    const bound = least === undefined ? (symbol === '?' ? '1' : '') : comma === undefined ? least : most;
    const max = bound === '' ? Infinity : Number(bound);
    if (min > MAX_REPEAT || Number(bound) > MAX_REPEAT) invalid('number too big in {} quantifier');
    if (max < min) invalid('numbers out of order in {} quantifier');
    this.skipIgnored();
    const mark = scanner.quoting ? undefined : scanner.read(/[+?]/y)?.[0];
    if (mark === '+') return { kind: 'atomic', body: { kind: 'repeat', body, min, max, lazy: false } };
    return { kind: 'repeat', body, min, max, lazy: (mark === '?') !== scanner.flags.U };
  }

  /** Reads an item that no quantifier may follow, if one is next. */
  private unrepeatable(): Term | undefined {
    const { scanner, newline } = this;
    const multiline = scanner.flags.m;
    if (scanner.read(QUANTIFIER)) invalid('quantifier does not follow a repeatable item');
    if (scanner.accept('^')) return multiline ? boundaries.lineStart(newline) : anchor('start');
    if (scanner.accept('$')) return multiline ? boundaries.lineEnd(newline) : boundaries.lastLineEnd(newline);
    if (scanner.accept('\\A')) return anchor('start');
    if (scanner.accept('\\z')) return anchor('end');
    if (scanner.accept('\\Z')) return boundaries.lastLineEnd(newline);
    if (scanner.accept('\\G')) return anchor('searchStart');
    if (scanner.accept('\\K')) return { kind: 'keep' };
    if (scanner.accept('\\b')) return boundaries.wordBoundary(false, scanner.unicodeClasses);
    if (scanner.accept('\\B')) return boundaries.wordBoundary(true, scanner.unicodeClasses);
    if (!scanner.sees('(')) return undefined;
    // No callout function is ever set and no mark is ever read, so neither has an effect.
    if (scanner.read(CALLOUT) || scanner.read(/\(\*(?:MARK)?:[^)]+\)/y)) return EMPTY;
    if (scanner.read(/\(\*F(?:AIL)?(?::[^)]*)?\)/y)) return NEVER;
    const verb = scanner.read(/\(\*(?:(ACCEPT|COMMIT|PRUNE)(?::[^)]*)?|(SKIP))\)/y);
    if (verb !== undefined) return { kind: 'verb', verb: (verb[1] ?? verb[2]).toLowerCase() as Verb };
    const options = scanner.read(/\(\?(\^[imnsxJU]*|[imnsxJU]*(?:-[imnsxJU]*)?)\)/y);
    if (options === undefined) return undefined;
    scanner.flags = withOptions(scanner.flags, options[1]);
    return EMPTY;
  }

  private atom(): Term {
    const { scanner } = this;
    if (scanner.quoting) return this.literal(scanner.nextCode());
    if (scanner.accept('\\')) return this.escape();
    if (scanner.accept('(')) return this.group();
    if (scanner.accept('.')) return scanner.flags.s ? boundaries.anyCharacter() : boundaries.notNewline(this.newline);
    if (scanner.accept('[[:<:]]')) return boundaries.wordEdge('start', scanner.unicodeClasses);
    if (scanner.accept('[[:>:]]')) return boundaries.wordEdge('end', scanner.unicodeClasses);
    if (scanner.read(POSIX_ITEM)) invalid('POSIX named classes are supported only within a class');
    return scanner.accept('[') ? { kind: 'set', set: readBrackets(scanner) } : this.literal(scanner.nextCode());
  }

  private literal(code: number): Term {
    if (!this.scanner.flags.i) return char(code);
    if (!this.caseless.has(code)) {
      const ranges = withOtherCases([[code, code]]);
      this.caseless.set(code, ranges.length === 1 ? char(code) : boundaries.oneOf({ ranges }));
    }
    return this.caseless.get(code)!;
  }

  private escape(): Term {
    const { scanner, groups } = this;
    if (scanner.accept('R')) return boundaries.lineBreak(this.anyNewline);
    if (scanner.accept('X')) return { kind: 'grapheme' };
    if (scanner.accept('C')) return notImplemented('\\C in a regular expression');
    if (scanner.read(/N(?!\{(?!\d+(?:,\d*)?\}))/y)) return boundaries.notNewline(this.newline);
    const named = scanner.read(/k([<'{])/y);
    if (named !== undefined) return this.backReference(readGroupName(scanner, CLOSERS[named[1]]));
    const general = scanner.read(/g(?:([<'{])|(?=[+-]?\d))/y);
    if (general !== undefined) {
      const closer = CLOSERS[general[1]] ?? '';
      const target = groups.readTarget(scanner, closer);
      return closer === '>' || closer === "'" ? this.call(target) : this.backReference(target);
    }
    const start = scanner.position;
    const digits = scanner.read(/[1-9]\d*/y)?.[0];
    if (digits !== undefined && (/^(?:.$|[89])/.test(digits) || Number(digits) <= groups.count)) {
      return this.backReference(Number(digits));
    }
    // Any other number is a character in octal.
    scanner.position = start;
    const escaped = readEscape(scanner);
    return typeof escaped === 'number' ? this.literal(escaped) : boundaries.oneOf(escaped);
  }

  private backReference(target: number | string): Term {
    if (target === 0) invalid('reference to non-existent subpattern');
    return { kind: 'backReference', groups: this.groups.refer(target), caseless: this.scanner.flags.i };
  }

  private call(target: number | string): Term {
    return { kind: 'call', groups: this.groups.refer(target) };
  }

  /** Reads from just after an opening parenthesis. */
  private group(): Term {
    const { scanner } = this;
    const look = this.look();
    if (look !== undefined) return look;
    if (scanner.accept('?>') || scanner.accept('*atomic:')) return { kind: 'atomic', body: choice(this.body()) };
    if (scanner.accept('?|')) return choice(this.body(scanner.flags, true));
    if (scanner.accept('?(')) return this.conditional();
    if (scanner.accept('?R)')) return this.call(0);
    if (scanner.accept('?P=')) return this.backReference(readGroupName(scanner, ')'));
    if (scanner.accept('?P>') || scanner.accept('?&')) return this.call(readGroupName(scanner, ')'));
    if (scanner.read(/\?(?=[+-]?\d)/y)) return this.call(this.groups.readTarget(scanner, ')'));
    const unsupported = scanner.read(UNSUPPORTED);
    if (unsupported !== undefined) notImplemented(`(${unsupported[0]} in a regular expression`);
    if (scanner.accept('?<') || scanner.accept('?P<')) return this.capture(readGroupName(scanner, '>'));
    if (scanner.accept("?'")) return this.capture(readGroupName(scanner, "'"));
    const options = scanner.read(/\?(\^[imnsxJU]*|[imnsxJU]*(?:-[imnsxJU]*)?):/y);
    if (options !== undefined)
      return { kind: 'sequence', terms: [choice(this.body(withOptions(scanner.flags, options[1])))] };
    if (scanner.sees('?')) invalid('unrecognized character after (? or (?-');
    return scanner.flags.n ? choice(this.body()) : this.capture(undefined);
  }

  /** Reads a group's branches and its closing parenthesis. */
  private body(flags = this.scanner.flags, renumber = false): Term[] {
    const { scanner } = this;
    if (++this.depth > MAX_NESTING) invalid('parentheses are too deeply nested');
    const outer = scanner.flags;
    scanner.flags = flags;
    const branches = this.branches(renumber);
    scanner.expect(')', 'missing closing parenthesis');
    scanner.flags = outer;
    this.depth--;
    return branches;
  }

  private capture(name: string | undefined): Term {
    const group = this.groups.open(name, this.scanner.flags.J);
    const term: Term = { kind: 'capture', group, body: choice(this.body()) };
    this.groups.bodies[group] ??= term;
    return term;
  }

  private look(): Look | undefined {
    const found = this.scanner.read(LOOK);
    if (found === undefined) return undefined;
    const behind = found[1] === '<' || (found[4] ?? found[6])?.[0] === 'b';
    const negated = found[2] === '!' || (found[3] ?? found[5])?.[0] === 'n';
    const look: Look = { kind: 'look', behind, negated, branches: this.body() };
    return contains(look, 'keep') ? invalid('\\K is not allowed in lookarounds') : look;
  }

  private conditional(): Term {
    const definition = this.scanner.accept('DEFINE)');
    const condition = definition ? NEVER : (this.look() ?? this.groupCondition());
    const [yes, no = EMPTY, ...others] = this.body();
    if (others.length > 0 || (definition && no !== EMPTY)) invalid('conditional subpattern contains too many branches');
    return definition
      ? { kind: 'repeat', body: yes, min: 0, max: 0, lazy: false }
      : { kind: 'conditional', condition, yes, no };
  }

  private groupCondition(): Condition {
    const { scanner, groups } = this;
    if (scanner.read(/VERSION>?=/y)) notImplemented('(?(VERSION in a regular expression');
    if (scanner.accept('R&')) return { kind: 'called', groups: groups.refer(readGroupName(scanner, ')')) };
    const quote = scanner.read(/[<']/y);
    const target = quote ? readGroupName(scanner, `${CLOSERS[quote[0]]})`) : groups.readTarget(scanner, ')');
    if (target === 0) invalid('reference to non-existent subpattern');
    if (quote || typeof target === 'number' || !/^R\d*$/.test(target) || groups.hasName(target)) {
      return { kind: 'captured', groups: groups.refer(target) };
    }
    const called = Number(target.slice(1));
    return { kind: 'called', groups: called === 0 ? [] : groups.refer(called) };
  }
}

/** @param letters such as `i`, `ms-x` or `^i` */
function withOptions(flags: Flags, letters: string): Flags {
  const changed = { ...(letters.startsWith('^') ? { ...NO_FLAGS, U: flags.U, J: flags.J } : flags) };
  const [on, off = ''] = letters.replace('^', '').split('-');
  for (const letter of on) changed[letter as keyof Flags] = true;
  for (const letter of off) changed[letter as keyof Flags] = false;
  if (letters.includes('x')) changed.xx = changed.x && on.includes('xx');
  return changed;
}

/** @param options letters from `imsx`; others are not looked at */
export function parsePattern(text: string, options: string): Pattern {
  const letters = [...'imsx'].filter((letter) => options.includes(letter)).join('');
  return new PatternParser(new Scanner(text, withOptions(NO_FLAGS, letters))).pattern();
}
