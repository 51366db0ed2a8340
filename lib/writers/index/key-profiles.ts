import type * as WarcioUtils from 'warcio/utils';
import { show } from '../../base/checks.js';
import { UsageError } from '../../base/errors.js';
import { load } from '../../base/installation.js';
import type { CdxEntry } from '../../formats/cdx/format-line.js';

/** Whose rules make a key of a URL. A replay tool finds only keys that were made by its own. */
const KEY_PROFILES = ['pywb', 'warcio.js'] as const;
export type KeyProfile = (typeof KEY_PROFILES)[number];

type Formatter = (entry: CdxEntry) => string;

/** Entries come with pywb's keys. */
export function withKeysOf(profile: KeyProfile, format: Formatter, subject: string): Formatter {
  if (!KEY_PROFILES.includes(profile)) {
    throw new UsageError(`${subject}'s keys must be ${KEY_PROFILES.map(show).join(' or ')}, not ${show(profile)}`);
  }
  if (profile === 'pywb') return format;
  const { getSurt } = load('warcio/utils') as typeof WarcioUtils;
  return (entry) => {
    // A POST key from another index cannot be made anew.
    const isKept = entry.postUrl === undefined && entry.key.includes('__wb_method=');
    return format(isKept ? entry : { ...entry, key: getSurt(entry.postUrl ?? entry.url) });
  };
}
