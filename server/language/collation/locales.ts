/** A locale that MongoDB accepts: how `Intl` names it, and the options that it turns on by default. */
export interface CollationLocale {
  /** As MongoDB spells it, such as `de@collation=phonebook`. */
  readonly name: string;
  /** The BCP 47 tag, without the variant. */
  readonly tag: string;
  /** The BCP 47 collation type, if the name has a variant. */
  readonly variant: string | undefined;
  readonly upperFirst: boolean;
  readonly shifted: boolean;
  readonly normalization: boolean;
  readonly backwards: boolean;
}

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

const NORMALIZING = words('as bn el fa fa_AF gu he hi ig km kn kok mr my or pa ps si ta te th vi yi yo');
const OTHERS = words(`af am ar az be bg bo bs bs_Cyrl ca chr cs cy da de de_AT dsb dz ee en en_US en_US_POSIX eo es
  et fi fil fo fr fr_CA ga gl ha haw hr hsb hu hy id is it ja ka kk kl ko ky lb lkt ln lo lt lv mk ml mn ms mt nb ne
  nl nn om pl pt ro ru se sk sl smn sq sr sr_Latn sv sw to tr ug uk ur wae zh zh_Hant zu`);

/** Each variant's BCP 47 type, and the locales that have it (all, if none is listed). */
const VARIANTS = new Map<string, readonly [type: string, ...locales: string[]]>([
  ['search', ['search']],
  ['eor', ['eor']],
  ['emoji', ['emoji']],
  ['big5han', ['big5han', 'zh', 'zh_Hant']],
  ['compat', ['compat', 'ar']],
  ['dictionary', ['dict', 'si']],
  ['gb2312han', ['gb2312', 'zh', 'zh_Hant']],
  ['phonebook', ['phonebk', 'de', 'de_AT']],
  ['phonetic', ['phonetic', 'ln']],
  ['pinyin', ['pinyin', 'zh_Hant']],
  ['searchjl', ['searchjl', 'ko']],
  // The older Swedish order, with v and w as one letter, has since been renamed.
  ['standard', ['trad', 'sv']],
  ['traditional', ['trad', 'bn', 'es', 'fi', 'kn', 'vi']],
  ['unihan', ['unihan', 'ja', 'ko', 'zh', 'zh_Hant']],
  ['zhuyin', ['zhuyin', 'zh', 'zh_Hant']],
]);

/** Variants that replace the locale's defaults along with its order. */
const GENERIC_VARIANTS = words('search searchjl eor emoji');

export function findLocale(name: string): CollationLocale | undefined {
  const [base, variantName, ...rest] = name.split('@collation=', 3) as [string, string?];
  if (rest.length > 0 || !(NORMALIZING.has(base) || OTHERS.has(base))) return undefined;
  let variant: string | undefined;
  if (variantName !== undefined) {
    const [type, ...locales] = VARIANTS.get(variantName) ?? [];
    if (type === undefined || (locales.length > 0 && !locales.includes(base))) return undefined;
    variant = type;
  }
  const own = variant === undefined || !GENERIC_VARIANTS.has(variant);
  return {
    name,
    tag: base.replaceAll('_', '-'),
    variant,
    upperFirst: own && (base === 'da' || base === 'mt'),
    shifted: own && base === 'th',
    normalization: own ? NORMALIZING.has(base) : variant!.startsWith('search'),
    backwards: own && base === 'fr_CA',
  };
}
