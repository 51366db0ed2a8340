import { createHash } from 'node:crypto';
import { getDomain } from 'tldts';

export const domainOf = (url) => getDomain(url) ?? url;

/** A number from 0 to 255 that is the same for all pages of a domain. */
const lotOf = (url) => createHash('sha256').update(domainOf(url)).digest()[0];

/** Main text is tuned on half of the domains, so that the other half shows how it does on new sites. */
export const isForTuning = (url) => lotOf(url) % 2 === 0;
