import { invalid } from './errors.ts';
import type { Scanner } from './scanner.ts';
import type { GroupNumbers, Term } from './syntax.ts';

const MAX_NAME_BYTES = 32;

export function readGroupName(scanner: Scanner, terminator: string): string {
  const [name] = scanner.read(/[\p{L}_][\p{L}\p{Nd}_]*/uy) ?? invalid('subpattern name expected');
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) invalid('subpattern name is too long (maximum 32 code units)');
  scanner.expect(terminator, 'syntax error in subpattern name (missing terminator?)');
  return name;
}

/** Numbers and names a pattern's groups, and resolves references to them, which may point forwards. */
export class GroupTable {
  /** The number of the group that was opened last. */
  count = 0;
  readonly bodies: Term[] = [];
  private readonly numbersByName = new Map<string, number[]>();
  private readonly namesByNumber = new Map<number, string>();
  private readonly references: { target: number | string; numbers: number[] }[] = [];

  open(name: string | undefined, mayShareName: boolean): number {
    const number = ++this.count;
    if (name === undefined) return number;
    if ((this.namesByNumber.get(number) ?? name) !== name) {
      invalid('different names for subpatterns of the same number are not allowed');
    }
    const numbers = this.numbersByName.get(name) ?? [];
    if (numbers.includes(number)) return number;
    if (numbers.length > 0 && !mayShareName) invalid('two named subpatterns have the same name');
    this.numbersByName.set(name, [...numbers, number]);
    this.namesByNumber.set(number, name);
    return number;
  }

  hasName(name: string): boolean {
    return this.numbersByName.has(name);
  }

  /** Reads a group's number, which a sign makes relative, or else its name. */
  readTarget(scanner: Scanner, terminator: string): number | string {
    const digits = scanner.read(/([+-]?)(\d+)/y);
    if (digits === undefined) return readGroupName(scanner, terminator);
    scanner.expect(terminator, 'a group number is not terminated');
    const distance = Number(digits[2]);
    if (digits[1] === '') return distance;
    if (distance === 0) invalid('a relative value of zero is not allowed');
    if (digits[1] === '+') return this.count + distance;
    return distance <= this.count ? this.count + 1 - distance : invalid('reference to non-existent subpattern');
  }

  /** The list is empty until `resolve`. */
  refer(target: number | string): GroupNumbers {
    const numbers: number[] = [];
    this.references.push({ target, numbers });
    return numbers;
  }

  resolve(): void {
    for (const { target, numbers } of this.references) {
      const found = typeof target === 'string' ? this.numbersByName.get(target) : target <= this.count && [target];
      numbers.push(...(found || invalid('reference to non-existent subpattern')));
    }
  }
}
