import { isPlainObject, show } from '../../base/checks.js';
import { UsageError } from '../../base/errors.js';
import type { XmlDocument, XmlElement } from '../xml/tree/nodes.js';

type VariableValue = string | number | boolean | null | VariableValue[] | { [key: string]: VariableValue };
export type Variables = Readonly<Record<string, VariableValue>>;

/** The variables that every expression has. Outside a record of an XML file, they are empty. */
export const OF_THE_RECORD = new Map(
  Object.entries<(document: XmlDocument) => XmlElement[] | string>({
    parent: ({ context }) => context?.ancestors().slice(-1) ?? [],
    ancestors: ({ context }) => context?.ancestors() ?? [],
    key: ({ context }) => context?.key() ?? [],
  }),
);

/** Those of them that an expression names. */
export function recordVariablesIn(expression: string): string[] {
  const names = Array.from(expression.matchAll(/\$\s*([\w.:-]+)/g), ([, name]) => name);
  return [...OF_THE_RECORD.keys()].filter((name) => names.includes(name));
}

function isValue(value: unknown): boolean {
  if (typeof value !== 'object') return ['string', 'number', 'boolean'].includes(typeof value);
  return value === null || ((Array.isArray(value) || isPlainObject(value)) && Object.values(value).every(isValue));
}

export function checkVariables(variables: unknown, subject: string): Variables {
  if (typeof variables === 'object' && variables !== null && !Array.isArray(variables) && isValue(variables)) {
    return variables as Variables;
  }
  throw new UsageError(
    `${subject} is an object of strings, numbers, booleans, lists and objects, not ${show(variables)}`,
  );
}
