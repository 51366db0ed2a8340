import t from '../support/tap.js';
import { collect, from, maskPii } from '../../dist/index.js';
import { observe } from '../shuffle/support.js';

const masked = (texts, options) => observe(from(texts).pipe(maskPii(options), collect()));

t.test('addresses are replaced and counted, and what surrounds them stays', async (t) => {
  const [MAIL, V4, V6] = ['email@example.com', '192.0.2.1', '2001:db8::1'];
  const cases = {
    "Ask <Sean.O'Neil+x@Mail.Uni-X.co.uk>.": `Ask <${MAIL}>.`,
    'mailto:a@b.de?subject=x, jörg@müller.de.': `mailto:${MAIL}?subject=x, ${MAIL}.`,
    '連絡はtaro@site.jpまで': `連絡は${MAIL}まで`,
    'At 8.8.8.8:53, 1.2.3.4-1.2.3.9.': `At ${V4}:53, ${V4}-${V4}.`,
    'http://[2a00:1450:4001:81b::200e]:80/ and IP:2606:4700::1111.': `http://[${V6}]:80/ and IP:${V6}.`,
    '2A00:1450:0:0:0:0:0:1 ::ffff:8.8.4.4': `${V6} ::ffff:${V4}`,
  };
  const { result, counters } = await masked(Object.keys(cases));
  t.same(result, Object.values(cases));
  t.match(counters, { maskedEmails: 4, maskedIpv4: 4, maskedIpv6: 3 });
  t.match((await masked(result)).counters, { maskedEmails: 0, maskedIpv4: 0, maskedIpv6: 0 }, 'a second time');
});

t.test('private addresses and lookalikes stay', async (t) => {
  const texts = [
    '10.0.0.1 127.0.0.1 192.168.1.1 172.31.0.1 255.255.255.0 ::1 fe80::1 fd00::2001:1',
    'v1.2.3.4 1.2.3.4.5 300.1.1.1 12:30:45 2024:01:02 20:1a:2b:3c:4d:5e std::vector',
    '@handle logo@2x.png react@18.2.0 me@home',
  ];
  t.same((await masked(texts)).result, texts);
});

t.test('each kind can be left, or get another text, and rows without text pass', async (t) => {
  const { result } = await masked([{ id: 1, body: 'a@b.org 8.8.8.8' }, { id: 2 }], {
    text: 'body',
    emails: '$&',
    ipv4: false,
  });
  t.same(result, [{ id: 1, body: '$& 8.8.8.8' }, { id: 2 }]);
  t.throws(() => maskPii({ emails: 1 }), /a text to put in their place, or false/);
});

t.test('numbers, slices and the words that touch an address stay', async (t) => {
  const same = [
    '1.200.000.000 Menschen, 2.050.100.200 und 150.000.000.000',
    '1.234.120.150 Euro, R$ 1.234.120.150, 1.234.120.150,50',
    'x[2000::2] df.iloc[1, 3000::10]',
  ];
  const cases = {
    ...Object.fromEntries(same.map((text) => [text, text])),
    '104.244.142.129,80.1.2.3 008.008.008.008 http://[2600::1]/': '192.0.2.1,192.0.2.1 192.0.2.1 http://[2001:db8::1]/',
    '_anna@site.org_': '_email@example.com_',
    '메일abc@naver.com으로 메일123@qq.com': '메일email@example.com으로 메일email@example.com',
    'почтаa@b.comили иван1@почта.рф وa@b.org': 'почтаemail@example.comили email@example.com وemail@example.com',
    'a@b.com.Next a@b.co.uk.It A@B.COM.Then a@b.deThen': ['.Next', '.It', '.Then', 'Then']
      .map((rest) => `email@example.com${rest}`)
      .join(' '),
    'Ann@Mail.Site.De a@cs.uni.Edu a@Site.Org e\u0301le\u0300ve@site.fr': 'email@example.com '.repeat(4).trim(),
  };
  t.same((await masked(Object.keys(cases))).result, Object.values(cases));
});
