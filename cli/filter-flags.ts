import { resolve } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { checkLists } from '../index.js';
import { isAddress } from '../lib/base/address.js';
import { FILTER_NAMES, type FilterChoice, type FilterName } from './jobs/filters.js';
import { commaSeparated, repeated } from './run-flags.js';

const FLAGS: Record<FilterName, { help: string; value?: string; parse?: typeof repeated }> = {
  'valid-pages': { help: 'HTML pages with status 200 or none' },
  mime: { value: 'types', parse: commaSeparated, help: 'MIME types, such as text/html,image/*' },
  status: { value: 'codes', parse: commaSeparated, help: 'HTTP statuses, such as 200,4xx' },
  images: { help: "images, told by the server's type or the URL" },
  domain: { value: 'domains', parse: commaSeparated, help: 'these hosts and their subdomains, such as a.org,b.org' },
  'domain-list': {
    value: 'file',
    parse: repeated,
    help: 'the hosts in this list and their subdomains; a URL there stands for its host',
  },
  date: {
    value: 'dates',
    parse: commaSeparated,
    help: 'crawl dates in UTC: 2005, 2005-10-10, or a range with both ends included: 2005..2007-06, 2005.. or ..2007',
  },
  url: { value: 'url', parse: repeated, help: 'exactly this URL' },
  'url-list': {
    value: 'file',
    parse: repeated,
    help: 'the URLs in this list, whatever their scheme, www., last slash or fragment',
  },
  'url-pattern': { value: 'regex', parse: repeated, help: 'URLs that match as a whole; (?i) ignores case' },
  content: {
    value: 'text',
    parse: repeated,
    help: 'bodies whose markup has this; café misses caf&eacute;, see --text',
  },
  text: { value: 'regex', parse: repeated, help: 'pages whose text has a match, as in grep; (?i) ignores case' },
  language: { value: 'codes', parse: commaSeparated, help: 'detected languages, such as en,fra' },
  'min-language-score': { value: 'score', parse: score, help: 'text whose language is this sure, from 0 to 1' },
};

function score(text: string): string[] {
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= 1) return [text];
  throw new InvalidArgumentError('Give a number from 0 to 1, such as 0.65.');
}

export function declareFilters(command: Command): void {
  command.optionsGroup('Filters (a record must pass all; a repeated flag means any of its values):');
  for (const name of FILTER_NAMES) {
    const { help, value, parse } = FLAGS[name];
    for (const [prefix, text] of [
      ['', `keep ${help}`],
      ['not-', 'drop those'],
    ]) {
      if (parse) command.option(`--${prefix}${name} <${value}>`, text, parse);
      else command.option(`--${prefix}${name}`, text);
    }
  }
}

const fullPath = (list: string): string => (isAddress(list) ? list : resolve(list));

export function filtersOf(flags: object): FilterChoice[] {
  return FILTER_NAMES.flatMap((name) =>
    [true, false].flatMap((keep) => {
      const property = `${keep ? '' : 'not-'}${name}`.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
      const given = (flags as Record<string, string[] | true | undefined>)[property];
      if (!given) return [];
      const values = given === true ? [] : given;
      return { name, keep, values, ...(name.endsWith('-list') && { lists: values.map(fullPath) }) };
    }),
  );
}

export const listsIn = (filters: FilterChoice[]): string[] => filters.flatMap(({ lists = [] }) => lists);

/** The filters, once their lists have proved readable. */
export async function checkedFilters(flags: object): Promise<FilterChoice[]> {
  const filters = filtersOf(flags);
  for (const filter of filters.filter(({ lists }) => lists)) {
    filter.versions = await checkLists(filter.values, filter.name === 'url-list' ? 'url' : 'domain');
  }
  return filters;
}
