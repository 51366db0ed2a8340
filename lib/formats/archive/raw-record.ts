/** Where a record lies in its file, as a CDX index would give it. */
export interface RecordLocation {
  /** The archive's path or address, without credentials. In a package it is like `x.wacz/archive/data.warc.gz`. */
  file: string;
  /**
   * Where the record, or its gzip member or Zstandard frame, starts in that archive. Null if it has not exactly one
   * member or frame to itself. Such a record cannot be read again, and so crosses a shuffle with its payload.
   */
  offset: number | null;
  /** The size of that member or frame, or of a plain record without the blank lines after it. Null if `offset` is. */
  length: number | null;
}

/** A block too large to hold in memory. It stays readable after its reader has moved on or closed. */
export interface LargeBlock {
  readonly length: number;
  /** The block's first bytes: enough for HTTP headers within `maxHeaderSize`, and for sniffing. */
  readonly head: Buffer;
  /** The whole block from its first byte, in chunks that the caller may keep. Can be called again and again. */
  chunks(): AsyncIterable<Buffer>;
  /** The whole block at once. Only a block that cannot be read again from its file has this. */
  readWhole?(): Buffer;
}

/** A gzip member that holds exactly one record, with its declared length and its two line ends. */
export interface StoredMember {
  readonly length: number;
  readonly unpackedLength: number;
  /** A large member is read again. */
  readonly bytes: Buffer | (() => AsyncIterable<Buffer>);
}

/** One framed, verified record of a WARC or ARC file. */
export interface RawRecord {
  readonly format: 'warc' | 'arc';
  /** WARC: the version line and the fields, through the blank line. ARC: the record line. */
  readonly header: Buffer;
  readonly block: Buffer | LargeBlock;
  readonly location: RecordLocation;
  /** What a writer may copy in the record's place. */
  readonly member?: StoredMember;
  /** Its WARC-Type, and that nothing shows it to be partial, where framing has seen that in passing. */
  readonly type?: string;
  readonly isWhole?: boolean;
}

/** The record in memory of its own. As a view, one that is kept would keep the reader's whole buffer alive. */
export function detached(record: RawRecord): RawRecord {
  const { header, block } = record;
  if (!Buffer.isBuffer(block) || block.length * 2 > block.buffer.byteLength) return record;
  const bytes = Buffer.concat([header, block]);
  return { ...record, header: bytes.subarray(0, header.length), block: bytes.subarray(header.length) };
}
