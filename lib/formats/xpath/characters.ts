// The `xpath` package counts UTF-16 units where XPath counts characters, and misspells negative fractions.

interface Argument {
  stringValue(): string;
  numberValue(): number;
}

type Call = (context: { contextNode: { text?: string; nodeValue?: string } }, ...args: Argument[]) => string | number;

const SURROGATE = /[\ud800-\udfff]/;

const charactersOf = (text: string): string | string[] => (SURROGATE.test(text) ? [...text] : text);

export const STRING_FUNCTIONS: ReadonlyMap<string, Call> = new Map(
  Object.entries<Call>({
    'string-length': ({ contextNode }, text?) =>
      charactersOf(text?.stringValue() ?? contextNode.text ?? contextNode.nodeValue!).length,
    substring(_context, text, start, length?) {
      const first = Math.round(start.numberValue());
      const end = length ? first + Math.round(length.numberValue()) : Infinity;
      const part =
        first < end ? charactersOf(text.stringValue()).slice(Math.max(first, 1) - 1, Math.max(end, 1) - 1) : '';
      return typeof part === 'string' ? part : part.join('');
    },
    translate(_context, text, from, to) {
      const replacements = [...to.stringValue()];
      const table = new Map([...from.stringValue()].map((old, at) => [old, replacements[at] ?? ''] as const).reverse());
      return Array.from(text.stringValue(), (character) => table.get(character) ?? character).join('');
    },
  }),
);

/** XPath 1.0 has no exponents. */
export function spellNumber(number: number): string {
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e([+-]\d+)$/.exec(String(number)) ?? [];
  if (exponent === undefined) return String(number);
  const shift = Number(exponent);
  return sign + (shift < 0 ? `0.${'0'.repeat(-shift - 1)}${first}${rest}` : (first + rest).padEnd(shift + 1, '0'));
}
