// `authenticationRestrictions`: the addresses that a user may log in from and to.
import { BlockList, isIP } from 'node:net';
import { field } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import type { Link } from '../client.ts';
import { itemsOf } from './names.ts';

const familyOf = (ip: string): 'ipv4' | 'ipv6' => (isIP(ip) === 6 ? 'ipv6' : 'ipv4');

function parseRange(cidr: Value): BlockList | undefined {
  const [, ip, prefix] = (typeof cidr === 'string' && /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(cidr)) || [];
  if (ip === undefined || isIP(ip) === 0) return undefined;
  const bits = familyOf(ip) === 'ipv6' ? 128 : 32;
  const length = Number(prefix ?? bits);
  if (length > bits) return undefined;
  const range = new BlockList();
  range.addSubnet(ip, length, familyOf(ip));
  return range;
}

const ranges = field.arrayOf(
  (value, where) =>
    parseRange(field.string(value, where)) ?? fail(Code.BadValue, `${where} is not an IP address or range`),
);
const restriction = field.struct({ clientSource: ranges, serverAddress: ranges });

export const restrictionsField: Field<Value[]> = field.arrayOf((value, where) => {
  restriction(value, where);
  return value;
});

const admits = (allowed: MaybeValue, ip: string): boolean =>
  allowed === undefined || itemsOf(allowed).some((cidr) => parseRange(cidr)?.check(ip, familyOf(ip)));

/** The user and each of its roles have a list, and one restriction of every list must be met. */
export function meetsRestrictions(lists: readonly (readonly Value[])[], { clientIp, serverIp }: Link): boolean {
  return lists.every((list) =>
    list.some(
      (one) =>
        one instanceof Doc && admits(one.get('clientSource'), clientIp) && admits(one.get('serverAddress'), serverIp),
    ),
  );
}
