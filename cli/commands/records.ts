import { archiveCommand } from '../archive-command.js';
import { declareFormat, type FormatFlags } from '../format-flag.js';

export const records = archiveCommand<FormatFlags>({
  name: 'records',
  summary: 'Write a row for each record of any type, with its place and the SHA-1 of its payload',
  details: [`Each row has type, url, date (as written), offset, length, status, mime, payloadSha1 and payloadLength.`],
  examples: ['records crawl.warc.gz | head', 'records crawl/ --status 4xx,5xx -o errors.jsonl'],
  declare: (command) => declareFormat(command),
  argsOf: ({ format, partitionBy }) => ({ format, partitionBy }),
});
