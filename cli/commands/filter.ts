import { UsageError } from '../../lib/base/errors.js';
import { archiveCommand } from '../archive-command.js';
import type { FilterArgs } from '../jobs/filter.js';
import { repeated } from '../run-flags.js';
import { wrote } from '../summary.js';

interface FilterFlags {
  output: string;
  index: boolean;
  maxSize?: string;
  meta?: string[];
  withRequests?: boolean;
}

export const filter = archiveCommand<FilterFlags>({
  name: 'filter',
  summary: 'Write the matching captures as a WARC with its index, a WET or a WACZ',
  examples: [
    'filter crawl/ --domain archive.org --with-requests -o subset.warc.gz',
    'filter crawl/ --valid-pages -o text.warc.wet.gz',
    'filter crawl/ --meta title="Our crawl" -o crawl.wacz',
  ],
  outputHelp: 'a .warc, .warc.gz, .warc.wet.gz or .wacz file, a folder/ of WARCs, either on s3://, or -',
  limits: 'captures',
  declare(command) {
    command
      .option('--with-requests', "keep each capture's request and metadata records")
      .option('--max-size <size>', 'start another numbered file before one passes this size, such as 1GB')
      .option('--meta <name=value>', 'a field of the warcinfo record, such as publisher=...', repeated)
      .option('--no-index', 'write no CDXJ index beside the WARC');
  },
  argsOf({ output, index, maxSize, meta = [], withRequests = false }): FilterArgs {
    const format = formatOf(output);
    if (format === 'wacz' && (maxSize !== undefined || !index)) {
      throw new UsageError('a WACZ is one file with an index, so --max-size and --no-index do not apply');
    }
    if (format === 'wet' && withRequests)
      throw new UsageError('a WET holds only text, so --with-requests does not apply');
    return { format, meta: metaOf(meta), generateCdx: index, maxSize, withRequests };
  },
  archiveOptionsOf: ({ output, index, maxSize }) => ({ generateCdx: index && formatOf(output) === 'warc', maxSize }),
  conclude: (records, _progress, output) => wrote(records, output, 'record'),
});

function formatOf(output: string): FilterArgs['format'] {
  if (/\.(zst|bz2|xz|arc|arc\.gz)$/i.test(output)) {
    throw new UsageError(`filter writes .warc, .warc.gz, .warc.wet.gz and .wacz files, not ${output}`);
  }
  if (/\.wacz$/i.test(output)) return 'wacz';
  return /\.wet(\.gz)?[/\\]?$/i.test(output) ? 'wet' : 'warc';
}

function metaOf(pairs: string[]): FilterArgs['meta'] {
  const fields = new Map<string, string[]>();
  for (const pair of pairs) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!name) throw new UsageError(`--meta takes name=value, not ${pair}`);
    fields.set(name, [...(fields.get(name) ?? []), value]);
  }
  return Object.fromEntries(fields);
}
