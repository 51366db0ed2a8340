import { codeOf, messageOf, WarcflowError } from '../../lib/base/errors.js';
import { load } from '../../lib/base/installation.js';
import { EnrichFunction, type AnyEnrichFunction } from '../../lib/record/enrich-function.js';
import { textOf } from '../../lib/record/text-content.js';
import { HtmlText } from './html-text.js';

/** The value of `Entities`. Each list is without duplicates, in the order of first mention. */
export interface NamedEntities {
  /** The names of people. */
  persons: string[];
  /** The names of companies and institutions. */
  organizations: string[];
  /** The names of places. */
  locations: string[];
  /** Dates as the text words them. */
  dates: string[];
}

type Tagger = typeof import('compromise').default;

const KINDS = ['persons', 'organizations', 'locations', 'dates'] as const;

/** The tagger holds objects for every word that it is given, so a long text goes in pieces. */
const PIECE_LENGTH = 10_000;

let tagger: Tagger | undefined;

function loadTagger(): Tagger {
  try {
    return (tagger ??= load('compromise') as Tagger);
  } catch (error) {
    const cause = codeOf(error) === 'MODULE_NOT_FOUND' ? 'is not installed' : `does not load (${messageOf(error)})`;
    throw new WarcflowError(
      'MISSING_PACKAGE',
      `Entities needs the package compromise, which ${cause}; run: npm install compromise`,
    );
  }
}

/** Cuts after a line if it can, else after a sentence, else after a word. */
function* piecesOf(text: string): Generator<string> {
  for (let start = 0; start < text.length;) {
    let piece = text.slice(start, start + PIECE_LENGTH);
    if (start + PIECE_LENGTH < text.length) {
      const cut = ['\n', '. ', ' '].map((gap) => piece.lastIndexOf(gap)).find((at) => at > 0);
      if (cut !== undefined) piece = piece.slice(0, cut + 1);
    }
    yield piece;
    start += piece.length;
  }
}

/** Without the punctuation around it or a possessive ending, so that mentions compare equal. */
function tidy(mention: string): string {
  return mention
    .replace(/\s+/g, ' ')
    .replace(/^[^\p{L}\p{N}]+/u, '')
    .replace(/(?<=[\p{L}\p{N}\p{M}])(?:['’]s)?[^\p{L}\p{N}\p{M}]*$/u, (end, at: number, whole: string) =>
      // Initials keep their last dot: U.S.
      end[0] === '.' && whole[at - 2] === '.' ? '.' : '',
    );
}

function entitiesOf(text: string): NamedEntities {
  const tag = loadTagger();
  const found = KINDS.map(() => new Set<string>());
  for (const piece of piecesOf(text)) {
    const tagged = tag(piece);
    [tagged.people(), tagged.organizations(), tagged.places(), tagged.match('#Date+')].forEach((mentions, kind) => {
      for (const mention of mentions.out('array') as string[]) found[kind].add(tidy(mention));
    });
  }
  const [persons, organizations, locations, dates] = found.map((names) => [...names].filter(Boolean));
  return { persons, organizations, locations, dates };
}

function kindOf(entities: AnyEnrichFunction, kind: keyof NamedEntities): AnyEnrichFunction {
  return new EnrichFunction({
    label: 'Entities',
    field: [kind],
    source: entities,
    builtIn: true,
    multi: true,
    each: entities.spec.each,
    compute: (all: NamedEntities) => all[kind],
  });
}

/**
 * The `persons`, `organizations`, `locations` and `dates` in an English text, by default that of `HtmlText`. Its field
 * is `entities`.
 *
 * It needs `npm install compromise`, and fails the run without it. That tagger works offline from rules and word lists.
 * It misses some names, mistakes others, and is far slower than the other functions.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepLanguages('en'), flatMapValues(Entities, 'dates'), take(1));
 * ```
 */
export const Entities = new EnrichFunction<NamedEntities, NamedEntities>({
  label: 'Entities',
  field: ['entities'],
  source: HtmlText,
  builtIn: true,
  travels: true,
  compute: (text: unknown) => entitiesOf(textOf(text, 'Entities')),
  outputs: (self) => Object.fromEntries(KINDS.map((kind) => [kind, kindOf(self, kind)])),
});
