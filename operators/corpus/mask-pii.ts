import { after } from '../../lib/base/async.js';
import { checkOptions, show } from '../../lib/base/checks.js';
import { MASKED, NOT_MASKED } from '../../lib/base/counters.js';
import { UsageError } from '../../lib/base/errors.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { MASKS, PLACEHOLDERS, type PiiKind } from '../../lib/text/pii.js';
import { checkCalled } from './quality-filter.js';
import { accessText, checkTextOption, notingNoText, type TextOption } from './text-access.js';

/** The options of `maskPii`. `emails`, `ipv4` and `ipv6` each take a placeholder, or false to leave that kind. */
export type MaskPiiOptions<T> = TextOption<T> & { [Kind in PiiKind]?: string | boolean };

const NAME = 'maskPii';

/**
 * Replaces e-mail addresses by `email@example.com`, and public IP addresses by `192.0.2.1` and `2001:db8::1`. The run's
 * counters `maskedEmails`, `maskedIpv4` and `maskedIpv6` say how many. Private, loopback and other addresses that are
 * not public stay.
 *
 * Only the `text` is masked. An item whose text is missing or not a string passes with a warning, and counts as
 * `notMasked`.
 *
 * **It does not find** names, phone numbers, postal addresses, account numbers or keys, nor e-mail addresses that are
 * spelled out (`anna at site dot org`), percent-encoded, quoted, or written in a script without spaces.
 *
 * A version such as `1.2.3.4` is taken for an address. So is a number such as `1.234.120.150`, unless its zeros, cents
 * or currency show it to be an amount. `2000::2` is taken for a slice. A word that touches an e-mail address is masked
 * with it, unless it is in another script or follows with a capital letter.
 *
 * @example
 * ```js
 * await from(['Ask anna@mail.test']).pipe(maskPii({ emails: '<EMAIL>' }), collect()); // => ['Ask <EMAIL>']
 * ```
 */
export function maskPii<T>(options: MaskPiiOptions<T> = {}): Operator<T> {
  checkCalled(options, NAME);
  checkOptions(NAME, options, ['text', ...Object.keys(PLACEHOLDERS)]);
  checkTextOption(options, NAME);
  const masks = MASKS.flatMap(([kind, mask]) => {
    const given = options[kind] ?? true;
    if (typeof given === 'string') return { mask, placeholder: given, counter: MASKED[kind] };
    if (typeof given === 'boolean')
      return given ? { mask, placeholder: PLACEHOLDERS[kind], counter: MASKED[kind] } : [];
    throw new UsageError(`${NAME}'s ${kind} is a text to put in their place, or false, not ${show(given)}`);
  });
  return (items) => {
    const access = accessText(options, items.node, NAME);
    return defineOperator<T>({
      ...{ name: NAME, params: [options], ...access.described },
      open(emit, context) {
        for (const { counter } of masks) context.count(counter, 0);
        const noteNoText = notingNoText(NAME, NOT_MASKED, context);
        const masked = (given: string): string =>
          masks.reduce(
            (text, { mask, placeholder, counter }) => mask(text, placeholder, () => context.count(counter)),
            given,
          );
        return {
          push: (item) =>
            after(access.read(item, context), (old) => {
              if (old !== undefined) return after(access.write(item, old, masked(old), context), emit);
              noteNoText();
              return emit(item);
            }),
        };
      },
    })(items);
  };
}
