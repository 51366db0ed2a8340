import { pipeline } from 'node:stream/promises';
import { Option } from 'commander';
import { keepDate, keepUrls, readAtOffset, UsageError, viewRecord, WarcflowError } from '../../index.js';
import type { AnyWebRecord, AtOffset, Damage, Dataset, RunOptions } from '../../index.js';
import { publicName } from '../../lib/base/address.js';
import { describeDamage } from '../../lib/base/damage.js';
import { codeOf } from '../../lib/base/errors.js';
import { printable } from '../../lib/base/wording.js';
import type { CommandDefinition } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { readCaptures } from '../jobs/archives.js';
import { declareInputs, parseWhole, repeated } from '../run-flags.js';
import { declareStorageFlags } from '../storage-flags.js';
import { declareWayback, waybackOf, type WaybackFlags } from '../wayback-flags.js';

interface ShowFlags extends WaybackFlags {
  offset?: number;
  unpackedByte?: number;
  url?: string;
  payload?: boolean;
  text?: boolean;
  archives?: string[];
  resolveRevisits?: boolean;
  charset?: string;
  maxPayloadSize?: string;
}

const OF_URL = ['url', 'date', 'archives', 'resolveRevisits', 'waybackServer', 'replay', 'requestsPerSecond'];

export const show: CommandDefinition = {
  name: 'show',
  summary: "Print one record's headers and decoded body",
  details: [
    `Control characters are printed as \\x1b, except by --payload into a file or a pipe. For a damaged record it
    prints the start of what is left, the cause and the next record's offset, and exits with 3.`,
  ],
  examples: [
    'show crawl.warc.gz --offset 0',
    'show crawl/ --url https://example.org/ --text',
    'show crawl.cdxj --url https://example.org/ --payload > page.html',
  ],
  declare(command) {
    declareInputs(command);
    command
      .addOption(
        new Option(
          '--offset <n>',
          'the record at an offset from a row, an index or a message; name the file as the message does, ' +
            'such as crawl.wacz/archive/data.warc.gz',
        )
          .argParser(parseWhole)
          .conflicts(OF_URL),
      )
      .addOption(
        new Option(
          '--unpacked-byte <n>',
          'with --offset, where records are compressed together: the unpacked byte that a message names; for a ' +
            'file that is compressed as a whole, --offset takes that number too',
        )
          .argParser(parseWhole)
          .conflicts(OF_URL),
      )
      .option('--url <url>', 'the first capture of this URL; an index finds it without reading the archives')
      .option('--date <date>', 'with --url: only of this crawl date, such as 2005 or 2005-10-10', repeated)
      .addOption(
        new Option(
          '--payload',
          'only the bytes of the payload, de-chunked and decompressed; a terminal gets them only if they are text',
        ).conflicts('text'),
      )
      .option('--text', 'only the text, without markup')
      .option('--archives <dir|url>', "where the archives of an index lie (default: the index's folder)", repeated)
      .option('--resolve-revisits', 'give a revisit the payload of its original, from any of the inputs')
      .option('--charset <name>', 'read the page in this charset, whatever it declares')
      .option('--max-payload-size <size>', 'largest payload to decode as text');
    declareWayback(command);
    declareStorageFlags(command);
  },
  async execute(inputs: string[], flags: ShowFlags) {
    const { offset, unpackedByte, url, charset, maxPayloadSize } = flags;
    if (inputs.length === 0) throw new UsageError('missing inputs: name an archive');
    if (offset === undefined && url === undefined) throw new UsageError('show needs --offset N or --url URL');
    if (offset !== undefined && inputs.length > 1) throw new UsageError('--offset is a place in one file');
    const damages: Damage[] = [];
    const options: RunOptions = {
      charset,
      limits: { maxPayloadSize },
      onDamage: (damage) => void ((offset === undefined || liesAt(damage, offset)) && damages.push(damage)),
      // An offset inside a gzip member can look like padding.
      onWarning: (message) => void (message.includes('padding') || say(`warning: ${message}`)),
    };
    const found =
      offset === undefined ? capturesOf(url!, inputs, flags) : readAtOffset(inputs[0], offset, { unpackedByte });
    const sayDamage = (): void => damages.forEach((damage) => say(`damaged: ${describeDamage(damage)}`));
    // The record is printed inside the loop, while the run still has its temporary files.
    for await (const item of (found as Dataset<AnyWebRecord | AtOffset>).iterate(options)) {
      const record = 'location' in item ? item : item.record;
      if (!record) return await showDamage(inputs[0], offset!, item as AtOffset, damages, flags);
      if ('sharesOffset' in item && unpackedByte === undefined) {
        const others = 'for the one that a message names, add its --unpacked-byte N; --url finds any';
        say(`warning: records are compressed together here, and this is the first of them; ${others}`);
      }
      await print(await partsOf(record, flags));
      sayDamage();
      return damages.length > 0 ? EXIT.damaged : EXIT.done;
    }
    sayDamage();
    const advice = 'it must be written as the records command lists it';
    throw new WarcflowError(
      'NO_RECORD',
      `found no capture of ${publicName(url!)}${flags.date ? ' at that date' : ''}; ${advice}`,
    );
  },
};

const liesAt = (damage: Damage, offset: number): boolean =>
  damage.offset === offset || (damage.offset === 0 && damage.cause.includes(`unpacked byte ${offset})`));

function capturesOf(url: string, inputs: string[], flags: ShowFlags): Dataset<AnyWebRecord> {
  const { archives, date, resolveRevisits = false } = flags;
  const revisits = resolveRevisits ? {} : undefined;
  const args = { inputs, archives, revisits, output: '-', filters: [], ...waybackOf(inputs, flags, resolveRevisits) };
  // A crawler asks for http://example.org/ where a person types http://Example.org#top.
  const spellings = URL.canParse(url) ? [url, new URL(url).href.replace(/#.*/s, '')] : [url];
  const captures = readCaptures(args).pipe(keepUrls(spellings));
  return date ? captures.pipe(keepDate(date)) : captures;
}

async function partsOf(record: AnyWebRecord, flags: ShowFlags): Promise<Iterable<string> | AsyncIterable<Buffer>> {
  if (record.type === 'revisit' && !record.hasBody) {
    say("warning: this is a revisit without a payload; --url with --resolve-revisits gives its original's");
  }
  if (flags.payload && !process.stdout.isTTY) return record.stream();
  const { head, body, note, text } = await viewRecord(record);
  if (flags.text) {
    const found = await text();
    if (found === undefined && note) throw new WarcflowError('INPUT', `${record.place} has no text: it is ${note}`);
    return [asLines(found ?? '')];
  }
  if (!flags.payload) return [asLines(head), '\n', asLines(body ?? `[${note}; --payload gives the bytes]`)];
  if (body === undefined) throw new UsageError(`the payload is not for a terminal (${note}); send it to a file with >`);
  return [asLines(body)];
}

/** What is left of a damaged record shows whose it was. */
async function showDamage(
  file: string,
  offset: number,
  { opening, next, nextUnpackedByte }: AtOffset,
  damages: Damage[],
  flags: ShowFlags,
): Promise<number> {
  const damage = damages.at(0);
  const within = (byte: number | undefined): string => (byte ? `, unpacked byte ${byte}` : '');
  const onward = next === undefined ? '' : `; the next record is at offset ${next}${within(nextUnpackedByte)}`;
  if (!damage || /^no [\w ]+ starts here/.test(damage.cause)) {
    const why = within(flags.unpackedByte) + (onward || ', nor at a later one');
    throw new WarcflowError('NO_RECORD', `${publicName(file)} has no record at offset ${offset}${why}`);
  }
  if (opening && !flags.payload && !flags.text) await print([asLines(opening.toString())]);
  say(`damaged: ${describeDamage(damage)}${onward}`);
  return EXIT.damaged;
}

/** Also in a pipe, since `head` and `grep` hand control characters on to the terminal. */
function asLines(text: string): string {
  const shown = text.replaceAll('\r\n', '\n').replace(/[^\P{Cc}\t\n]/gu, printable);
  return shown === '' || shown.endsWith('\n') ? shown : `${shown}\n`;
}

async function print(parts: Iterable<string> | AsyncIterable<Buffer>): Promise<void> {
  try {
    await pipeline(parts, process.stdout, { end: false });
  } catch (error) {
    if (codeOf(error) !== 'EPIPE') throw error;
  }
}

const say = (line: string): void => void process.stderr.write(`${printable(line)}\n`);
