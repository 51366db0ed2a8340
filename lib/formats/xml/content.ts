import type { Ancestor } from './ancestors.js';
import type { XmlTree } from './parse-document.js';
import type { Projection } from './tree/projection.js';

/** Where an XML record lies in its file. */
export interface XmlLocation {
  /** The file's path or address. */
  file: string;
  /** The line of the start tag, from 1. In a sequence file, it counts within the value. */
  line: number;
  /** In a sequence file, the key of the value that holds the record. */
  key?: unknown;
}

/** An element as it was cut from its file. A record and all that is enriched from it share one. */
export interface XmlContent {
  name: string;
  /** A function where the lines before it are yet to be counted. */
  location: XmlLocation | (() => XmlLocation);
  /** The element as read. Bytes are UTF-8, and last only until more of the input is cut. */
  markup: string | Buffer;
  /** The namespaces in scope that its start tag does not declare. Gone once `markup` is the record's `xml`. */
  inherited?: Readonly<Record<string, string>>;
  tree?: { document: XmlTree; projection: Projection | undefined };
  /** Null for a root element. Undefined if it was read for a job that does not ask. */
  parent?: Ancestor | null;
}

/** A copy, since a slice keeps the whole string that it was cut from in memory. */
export const ownString = (text: string): string => structuredClone(text);
