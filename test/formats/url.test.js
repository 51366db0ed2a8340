import t from '../support/tap.js';
import { domainOf, hostOf, normalizeHost } from '../../build/lib/formats/url.js';

const holds = (convert, cases) =>
  t.strictSame(Object.fromEntries(Object.keys(cases).map((text) => [text, convert(text)])), cases, convert.name);

holds(hostOf, {
  'http://www.example.com:80/a@b': 'www.example.com',
  'HTTPS://me:p@ss@Example.COM.:8443?x': 'example.com',
  'http://a.example:80@b.example/': 'b.example',
  'http://BÜCHER.example/': 'xn--bcher-kva.example',
  'http://b%C3%BCcher.example': 'xn--bcher-kva.example',
  'http://[2001:DB8::1]:8080/': '[2001:db8::1]',
  'http://192.0.2.1/': '192.0.2.1',
  'http://192.0.2.999/': '192.0.2.999',
  'http://A b.example:port/': 'a b.example',
  'http:/example.com\\a': 'example.com',
  'ftp://ftp.example.com': 'ftp.example.com',
  'dns:example.com': '',
  'urn:pageinfo:https://example.com/': '',
  'file:///a': '',
  'filedesc://a.arc': '',
  '': '',
});
holds(normalizeHost, {
  ' Example.COM. ': 'example.com',
  '.example.com': 'example.com',
  'example.com:8080/a': 'example.com',
  'https://Example.com/a': 'example.com',
  '例え。テスト': 'xn--r8jz45g.xn--zckzah',
  '2001:DB8::1': '[2001:db8::1]',
});
holds(domainOf, {
  'a.b.example.co.uk': 'example.co.uk',
  'me.blogspot.com': 'blogspot.com',
  '192.0.2.1': '192.0.2.1',
  '[2001:db8::1]': '[2001:db8::1]',
  localhost: 'localhost',
  '': '',
});
