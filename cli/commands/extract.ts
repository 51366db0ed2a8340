import { CANDIDATES } from '../../lib/base/counters.js';
import { counted } from '../../lib/base/wording.js';
import { archiveCommand } from '../archive-command.js';
import { declarePageFlags, pageArgsOf, type PageFlags } from '../page-flags.js';
import { wrote } from '../summary.js';

export const extract = archiveCommand<PageFlags>({
  name: 'extract',
  summary: 'Write a row with title, text and language for each valid page',
  details: [
    `A page is a capture with status 200 or none and a date, whose type is HTML or XHTML or whose URL ends in htm or
    html, except robots.txt. --status takes the place of 200. The text records of a WET file are pages too, with a
    null title, and a revisit without a body is not.`,
    `A page whose body cannot be read gives a warning, and a row with nulls and an error.`,
    `--distinct chooses among the pages that pass the filters, and its rows come in a fixed order that is not the
    input's. URLs are compared exactly. Digests are compared whatever their spelling, and a record without one gets
    the SHA-1 of its stored body.`,
  ],
  examples: [
    'extract crawl/*.warc.gz --domain archive.org -o pages.jsonl.gz',
    'extract crawl/ --language fr,de --date 2008 --fields url,title',
    "extract crawl/ --fields url,published --field price=.price --field 'images[]=article img@src'",
    'extract crawl/ --distinct url -o latest.jsonl',
    'extract - < crawl.warc.gz | head',
  ],
  declare: (command) => declarePageFlags(command, 'latest'),
  argsOf: pageArgsOf,
  conclude(rows, { counters: { [CANDIDATES]: pages } }, output) {
    return wrote(rows, output) + (pages ? `; --distinct dropped ${counted(pages - rows, 'earlier capture')}` : '');
  },
});
