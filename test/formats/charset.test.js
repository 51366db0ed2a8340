import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import t from '../support/tap.js';
import { decode, decodeTextFile, pickEncoding } from '../../build/lib/formats/charset/index.js';

const latin1 = (text) => Buffer.from(text, 'latin1');
const utf8 = (text) => Buffer.from(text).toString('latin1');
const utf16 = (text) => Buffer.from(text, 'utf16le');

function encode(text, encoding) {
  const create = /^(windows|koi|iso-8859|ibm|x-mac)/.test(encoding) ? createSinglebyteEncoder : createMultibyteEncoder;
  return Buffer.from(create(encoding)(text));
}

t.test('the order of authorities', (t) => {
  const meta = '<meta charset=koi8-r>';
  const padding = `<script>${'x'.repeat(3000)}</script>`;
  const rows = [
    [`\xef\xbb\xbf${meta}`, 'big5', 'utf-8'],
    ['\xfe\xff\0a', 'utf-8', 'utf-16be'],
    [meta, ' "Shift-JIS"', 'shift_jis'],
    [meta, 'ISO-8859-1', 'windows-1252'],
    ...['', 'none', 'constructor', 'iso-2022-kr'].map((label) => [meta, label, 'koi8-r']),
    ['<META CONTENT="text/html; CHARSET = \'gb2312\'" HTTP-EQUIV=Content-Type>', undefined, 'gbk'],
    ['<meta name=x content="charset=gbk">', undefined, 'utf-8'],
    [`<meta charset=junk>${meta}`, undefined, 'koi8-r'],
    ['<meta charset="utf-16">\xe9 ', undefined, 'utf-8'],
    ['<meta charset="x-user-defined">', undefined, 'windows-1252'],
    [`<head>${padding}${meta}`, undefined, 'koi8-r'],
    [`<body>${meta}`, undefined, 'koi8-r'],
    [`<body>${padding}${meta}`, undefined, 'utf-8'],
    [`<!-- ${meta} --><script>"${meta}"</script><link title="${meta}">`, undefined, 'utf-8'],
    ['<?xml version="1.0" encoding="EUC-KR"?><a/>', undefined, 'euc-kr'],
    [`<?xml version="1.0" encoding="EUC-KR"?>${meta}`, undefined, 'koi8-r'],
    ['', undefined, 'utf-8'],
    [`${utf8('café ')}\xff ok`, undefined, 'utf-8'],
    [utf8('plain 日').slice(0, -1), undefined, 'utf-8'],
    [utf8('été é').slice(0, -1), undefined, 'utf-8'],
    ['caf\xe9', undefined, 'windows-1252'],
    [utf16('<p>hello</p>').toString('latin1'), undefined, 'utf-16le'],
  ];
  t.strictSame(
    rows.map(([text, label]) => [text, label, pickEncoding(latin1(text), label, true)]),
    rows,
  );
  t.equal(pickEncoding(latin1(meta), undefined, false), 'utf-8', 'plain text declares nothing');
  t.end();
});

t.test('undeclared pages come out as written', (t) => {
  const japanese = '今日は天気がいいので、友達と一緒に公園へ散歩に行きました。';
  const russian = 'Сегодня хорошая погода, и мы с друзьями пошли гулять в парк.';
  const western = [
    'Größe',
    'Informação e ações',
    '«\u00a0été\u00a0»',
    '© 2005 – “quoted”',
    '£5',
    'hyvää päivää',
    '¿Qué?',
    '5 m³',
    '¼ cup',
    'Città',
    'Søren',
    'Škoda',
  ];
  const rows = [
    ...western.map((text) => ['windows-1252', text]),
    ...['shift_jis', 'euc-jp', 'iso-2022-jp'].flatMap((encoding) => [
      [encoding, japanese],
      [encoding, 'こんにちは'],
    ]),
    ['gbk', '今天天气很好，我和朋友们一起去公园散步，看到了很多美丽的花。'],
    ['big5', '今天天氣很好，我和朋友們一起去公園散步，看到了很多美麗的花。'],
    ['euc-kr', '오늘은 날씨가 좋아서 친구들과 함께 공원에 산책을 하러 갔습니다.'],
    ['euc-kr', '안녕하세요'],
    ...['windows-1251', 'koi8-r', 'ibm866', 'x-mac-cyrillic', 'iso-8859-5'].flatMap((encoding) => [
      [encoding, russian],
      [encoding, 'Я вернусь домой поздно, моя дорогая.'],
      [encoding, russian.repeat(100)],
    ]),
    ['koi8-u', 'Сьогодні гарна погода, і ми з друзями поїхали до річки.'],
    ...['windows-1250', 'iso-8859-2'].flatMap((encoding) => [
      [encoding, 'Včeraj smo šli čez reko, da bi obiskali staro tržnico.'],
      [encoding, 'Wczoraj poszliśmy nad rzekę, gdzie są piękne łąki.'],
      [encoding, 'Včera jsme šli přes řeku, protože most už je hotový.'],
      [encoding, 'A következő héten gyönyörű idő lesz.'],
    ]),
    ['windows-1254', 'Dün akşam arkadaşlarımla dağa doğru yürüdük.'],
    ['windows-1257', 'Vakar su draugais ėjome į mišką ieškoti grybų.'],
    ...['windows-1253', 'iso-8859-7'].map((encoding) => [encoding, 'Άνοιξε το παράθυρο, γιατί σήμερα κάνει ζέστη.']),
    ['windows-1255', 'היום מזג האוויר נעים והלכנו לטייל בפארק.'],
    ...['windows-1256', 'iso-8859-6'].map((encoding) => [encoding, 'ذهب الولد إلى المدرسة في الصباح مع أخيه.']),
    ['windows-874', 'วันนี้อากาศดีมาก เราจึงไปเดินเล่นที่สวนกับเพื่อน'],
  ];
  const wrong = rows.filter(([encoding, text]) => {
    const html = `<html><script>${'var the = "and then";'.repeat(500)}</script><p class="note">${text}</p>`;
    const bytes = encode(html, encoding);
    return decode(bytes, pickEncoding(bytes, undefined, true)) !== html;
  });
  t.same(wrong, []);
  t.end();
});

t.test('decode', (t) => {
  const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  t.same(encode(decode(everyByte, 'windows-1252'), 'windows-1252'), everyByte);
  for (const text of ['aé😀', 'aé😀'.repeat(500), 'a'.repeat(2000)]) {
    t.equal(decode(Buffer.from(`\ufeff${text}`), 'utf-8'), text);
    t.equal(decode(latin1(`${utf8(text)}\xff`), 'utf-8'), `${text}\ufffd`);
  }
  t.end();
});

t.test('a text file reads the same however it is saved', (t) => {
  const text = 'café.example – €\r\n';
  const marked = `\ufeff${text}`;
  const unicode = [text, marked].flatMap((each) => [Buffer.from(each), utf16(each), utf16(each).swap16()]);
  t.same([...unicode, encode(text, 'windows-1252')].map(decodeTextFile), Array(7).fill(text));
  t.end();
});
