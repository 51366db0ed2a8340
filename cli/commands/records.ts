import { archiveCommand } from '../archive-command.js';
import { declareFormat, type FormatFlags } from '../format-flag.js';

export const records = archiveCommand<FormatFlags & { withFile?: boolean }>({
  name: 'records',
  summary: 'Write a row for each record of any type, with its place and the SHA-1 of its payload',
  details: [`Each row has type, url, date (as written), offset, length, status, mime, payloadSha1 and payloadLength.`],
  examples: ['records crawl.warc.gz | head', 'records crawl/ --status 4xx,5xx -o errors.jsonl'],
  declare: (command) =>
    declareFormat(command).option(
      '--with-file',
      "add the column file, which leads to the show command with a row's offset",
    ),
  argsOf: ({ format, partitionBy, withFile }) => ({ format, partitionBy, withFile }),
});
