import type * as Snowball from 'snowball-stemmers';
import { load } from '../../../driver/wire/load.ts';
import { stopWordsOf } from './stop-words.ts';

const NAMES_BY_CODE = {
  da: 'danish',
  de: 'german',
  en: 'english',
  es: 'spanish',
  fi: 'finnish',
  fr: 'french',
  hu: 'hungarian',
  it: 'italian',
  nb: 'norwegian',
  nl: 'dutch',
  pt: 'portuguese',
  ro: 'romanian',
  ru: 'russian',
  sv: 'swedish',
  tr: 'turkish',
};

const MAX_CACHED_STEMS = 20_000;
/** A longer run of letters is no word, and the stemmers take quadratic time over some. */
const MAX_STEMMED_LENGTH = 1024;

/** Its stemmer and its stop words load on first use. */
export class Language {
  private stopWords: ReadonlySet<string> | undefined;
  private stemmer: Snowball.Stemmer | undefined;
  private readonly stems = new Map<string, string>();

  constructor(readonly name: string) {}

  isStopWord(lowerCase: string): boolean {
    return this !== NO_LANGUAGE && (this.stopWords ??= stopWordsOf(this.name)).has(lowerCase);
  }

  stem(word: string): string {
    if (this === NO_LANGUAGE || word.length > MAX_STEMMED_LENGTH) return word;
    let stem = this.stems.get(word);
    if (stem === undefined) {
      this.stemmer ??= load<typeof Snowball>('snowball-stemmers').newStemmer(this.name);
      if (this.stems.size >= MAX_CACHED_STEMS) this.stems.clear();
      this.stems.set(word, (stem = this.stemmer.stem(word)));
    }
    return stem;
  }
}

export const NO_LANGUAGE: Language = new Language('none');

const LANGUAGES = new Map([['none', NO_LANGUAGE]]);
for (const [code, name] of Object.entries(NAMES_BY_CODE)) {
  const language = new Language(name);
  LANGUAGES.set(code, language).set(name, language);
}

/** By its name or its two-letter code, in any case. */
export const languageNamed = (name: string): Language | undefined => LANGUAGES.get(name.toLowerCase());
