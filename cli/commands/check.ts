import { UNCHECKED_DIGESTS } from '../../lib/base/counters.js';
import { archiveCommand } from '../archive-command.js';

export const check = archiveCommand<{ digests?: boolean }>({
  name: 'check',
  summary: 'Read everything, and verify framing and CRCs',
  details: [
    `It prints {"records":N,"damaged":N}. With --digests a wrong digest counts as damage, and "unchecked" says how
    many could not be verified.`,
  ],
  examples: ['check crawl/', 'check crawl.warc.gz --digests'],
  hasOutput: false,
  limits: 'records',
  declare: (command) => command.option('--digests', 'verify WARC-Block-Digest and WARC-Payload-Digest too'),
  argsOf: ({ digests = false }) => ({ digests }),
  conclude: (records, { damaged, counters: { [UNCHECKED_DIGESTS]: unchecked } }) =>
    void process.stdout.write(`${JSON.stringify({ records, damaged, unchecked })}\n`),
});
