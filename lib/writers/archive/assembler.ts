import { join } from 'node:path';
import type { Pending } from '../../base/async.js';
import { formatCdxj, type CdxEntry } from '../../formats/cdx/format-line.js';
import { DraftFile } from '../../publish/draft-file.js';
import type { LineSorter } from '../../spill/line-sorter.js';
import type { ByteDrain } from '../../storage/part-file.js';
import { indexedLength } from './encode-record.js';
import { warcinfoRecord, type MetaField } from './warcinfo.js';

/** What is known of a record besides its bytes. */
export type RecordNote = [length: number, entry: CdxEntry | undefined, page: string | undefined];

export interface AssemblerOptions {
  fields: readonly MetaField[];
  gzipped: boolean;
  maxSize: number;
  /** The folder for the files, or a stream that takes the only one. */
  into: string | ByteDrain;
  nameOf(number: number): string;
  /** False if the first file may yet be renamed, so that its warcinfo record cannot name it. */
  namesFirst: boolean;
  index?: LineSorter;
  onPage?(line: string): void;
}

/** Puts records into files that each open with a warcinfo record, and notes where each record lies. */
export class Assembler {
  readonly names: string[] = [];
  records = 0;
  private file: DraftFile | undefined;
  private size = 0;
  private isEmpty = true;

  constructor(private readonly options: AssemblerOptions) {}

  /** Whether `nextFile` must come before a record of this length. A record is never split, so any fits a new file. */
  needsFile(length: number): boolean {
    return this.names.length === 0 || (!this.isEmpty && this.size + length > this.options.maxSize);
  }

  async nextFile(): Promise<void> {
    const { fields, gzipped, into, nameOf, namesFirst } = this.options;
    const name = nameOf(this.names.length);
    const info = warcinfoRecord(fields, namesFirst || this.names.length > 0 ? name : undefined, gzipped);
    this.file?.finish();
    this.names.push(name);
    if (typeof into === 'string') this.file = new DraftFile(join(into, name));
    this.size = info.length;
    this.isEmpty = true;
    await this.write(info);
  }

  /** Gives the next record its place. Its bytes follow through `write`. */
  place([length, entry, page]: RecordNote): void {
    const { index, gzipped, onPage } = this.options;
    if (entry) {
      const filename = this.names.at(-1)!;
      index?.add(formatCdxj({ ...entry, offset: this.size, length: indexedLength(length, gzipped), filename }));
    }
    if (page) onPage?.(page);
    this.size += length;
    this.isEmpty = false;
    this.records++;
  }

  readonly write = (bytes: Buffer): Pending => {
    const { into } = this.options;
    return typeof into === 'string' ? this.file!.write(bytes) : into(bytes);
  };

  /** In the place of `write`, for bytes that an earlier run has put there. Gives `crc` continued over them. */
  async keep(length: number, crc: number): Promise<number> {
    return length > 0 ? this.file!.keep(length, crc) : crc;
  }

  async finish(): Promise<void> {
    if (this.names.length === 0) await this.nextFile();
    this.file?.finish();
  }

  close(): void {
    this.file?.close();
  }
}
