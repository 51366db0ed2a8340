import { listOfStrings, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { normalizeHost } from '../../lib/formats/url.js';
import { webTwins } from './twin.js';

const HOST = /^(?:[\w~+$-]+\.)*[\w~+$-]+$|^\[[\da-f:.]+\]$/;
/** Such as `htp:/a.org` and `https//a.org`, whose scheme would be taken for the host. */
const BROKEN_SCHEME = /^\w+(?::\/(?!\/)|\/\/)/;
/** None of these endings is a top-level domain. */
const FILE_NAME = /^@|^(?:[^/]*|(?:\.\.?|[\w~-]*)\/(?!\/).*)\.(?:txt|csv|tsv|lst|list|jsonl?|xlsx?|gz)$/i;

export const [
  /**
   * Keeps the records of these hosts and their subdomains, written in any case, in Unicode or punycode. A value that
   * cannot be a host is refused. For a file of domains, use `keepListed`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepDomains(['example.org', 'archive.org']), count());
   * ```
   */
  keepDomains,
  /**
   * Drops the records of these hosts and their subdomains. The opposite of `keepDomains`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardDomains('news.example.com'), count());
   * ```
   */
  discardDomains,
] = webTwins('Domains', (name, domains: OneOrMany<string>) => {
  const wanted = new Set(listOfStrings(domains, name).map(hostNamed));
  return ({ host }) => {
    if (wanted.has(host)) return true;
    // The numbers of an IP address are not domains above it.
    if (/^[\d.]+$/.test(host)) return false;
    for (let dot = host.indexOf('.'); dot >= 0; dot = host.indexOf('.', dot + 1)) {
      if (wanted.has(host.slice(dot + 1))) return true;
    }
    return false;
  };
});

function hostNamed(domain: string): string {
  const typed = domain.trim();
  if (FILE_NAME.test(typed)) {
    throw new UsageError(`${domain} is not a domain; for a file of domains, use --domain-list (keepListed)`);
  }
  const host = normalizeHost(typed.replace(/^\*?\./, ''));
  if (HOST.test(host) && !typed.includes('\\') && !(BROKEN_SCHEME.test(typed) && !host.includes('.'))) return host;
  throw new UsageError(`${domain} is not a domain, such as example.org`);
}
