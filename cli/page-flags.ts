import { Option, type Command } from 'commander';
import { DEFAULT_PAGE_FIELDS, PAGE_FIELDS, pageSchema, type PageField, type Selectors } from '../index.js';
import { UsageError } from '../lib/base/errors.js';
import { parseFieldFlags } from './field-flag.js';
import { declareFormat, type FormatFlags } from './format-flag.js';
import { commaSeparated, repeated } from './run-flags.js';

export interface PageFlags extends FormatFlags {
  fields?: string[];
  field?: string[];
  distinct?: 'url' | 'digest';
}

const FIELD_LIST = PAGE_FIELDS.join(', ');

/** `winner` says which capture `--distinct` keeps. */
export function declarePageFlags(command: Command, winner: string): void {
  declareColumnFlags(command, DEFAULT_PAGE_FIELDS).addOption(
    new Option('--distinct <key>', `keep only the ${winner} capture of each URL or payload`).choices(['url', 'digest']),
  );
}

export function declareColumnFlags(command: Command, defaults: readonly PageField[]): Command {
  return declareFormat(command)
    .option('--fields <names>', `some of ${FIELD_LIST} (default: ${defaults})`, commaSeparated)
    .option(
      '--field <name=selector>',
      "add or replace a column: the text of a CSS selector's first match, or with SELECTOR@attribute the first " +
        'such attribute as written, or else null; name[]= lists all matches',
      repeated,
    );
}

type PageArgs = Omit<PageFlags, 'field'> & { fields: PageField[]; selectors?: Selectors };

export function pageArgsOf({ fields, field, distinct, format, partitionBy }: PageFlags): PageArgs {
  const args = { fields: fields?.map(fieldNamed) ?? [...DEFAULT_PAGE_FIELDS], distinct, format, partitionBy };
  if (!field) return args;
  const given = parseFieldFlags(field, 'SELECTOR');
  const selectors = Object.fromEntries(
    given.map(({ name, all, expression }) => [all ? `${name}[]` : name, expression]),
  );
  // A wrong selector is refused before any input is opened.
  pageSchema(args.fields, selectors);
  return { ...args, selectors };
}

function fieldNamed(name: string): PageField {
  const field = PAGE_FIELDS.find((known) => known.toLowerCase() === name.toLowerCase());
  if (field) return field;
  throw new UsageError(`${name} is not a field; --fields takes ${FIELD_LIST}`);
}
