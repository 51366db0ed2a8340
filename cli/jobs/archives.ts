import {
  readArchives,
  resolveRevisits,
  type AnyWebRecord,
  type Dataset,
  type Operator,
  type ReadWaybackOptions,
  type ResolveOptions,
  type WebRecord,
} from '../../index.js';
import type { FilterChoice } from './filters.js';
import type { Limited } from './limited.js';

/** What every job on web archives gets. */
export interface ArchiveArgs extends Limited {
  inputs: string[];
  /** Where the archives lie that indexes name. */
  archives?: string[];
  /** The replay server from which their payloads come instead. */
  replay?: string;
  wayback?: ReadWaybackOptions;
  output: string;
  filters: FilterChoice[];
  /** Set if revisits are to be resolved. */
  revisits?: ResolveOptions;
}

/** The captures in a command's inputs. */
export function readCaptures(args: ArchiveArgs): Dataset<WebRecord> {
  const { archives, replay, wayback } = args;
  return readArchives(args.inputs, { archives, replay, wayback }).pipe(resolving(args));
}

/** The records in a command's inputs, by default of every type. */
export function readRecords(args: ArchiveArgs, types: 'all' | string[] = 'all'): Dataset<AnyWebRecord> {
  const { archives, replay, wayback } = args;
  return readArchives(args.inputs, { archives, replay, wayback, types }).pipe(resolving(args));
}

function resolving<R extends AnyWebRecord>({ revisits }: ArchiveArgs): Operator<R> {
  return revisits ? resolveRevisits(revisits) : (records) => records;
}
