/** The parts that an element can play in a page, and the tags and names that hint at each. */

import { TAG_NAMES } from '../tags.js';

export const NAVIGATION = 1 << 0;
export const HEADER = 1 << 1;
export const FOOTER = 1 << 2;
export const SIDEBAR = 1 << 3;
export const RELATED = 1 << 4;
const SHARING = 1 << 5;
const PROMOTION = 1 << 6;
export const DIALOG = 1 << 7;
export const BYLINE = 1 << 8;
const CAPTION = 1 << 9;
export const BUTTON = 1 << 10;
/** Prose by others, which may be much longer than the article. */
export const COMMENTS = 1 << 11;
export const INVISIBLE = 1 << 12;
export const NOSCRIPT = 1 << 13;
/** Text that nobody reads as text: the options of a menu, labels in a drawing, readings above letters. */
export const MUTE = 1 << 14;
export const ARTICLE = 1 << 15;
export const MAIN = 1 << 16;
/** Named as the article's text, with nothing else in it. */
export const ARTICLE_BODY = 1 << 17;
export const LEAD = 1 << 18;
export const POST = 1 << 19;
export const THREAD = 1 << 20;
export const PRODUCT = 1 << 21;
const FORM = 1 << 22;
const QUOTE = 1 << 23;
export const LINK = 1 << 24;
/** Filters, carts and other things to operate. */
const CONTROLS = 1 << 25;
const REVIEW = 1 << 26;
/** Also the panels of tabs and accordions, which are hidden until a reader opens them. */
export const DESCRIPTION = 1 << 27;
export const ROLE_COUNT = 28;

// These only tell how to read a name.
/** The rest of the name is a state or a topic, as in `has-sidebar` and `tag-social-media`. */
export const INCIDENTAL = 1 << 28;
/** The name says nothing of this element, as in `content-sidebar-wrap` and `comments-open`. */
export const MISLEADING = 1 << 29;
/** Shown on some screens, as in `hidden md:block`. */
export const RESPONSIVE = 1 << 30;

/** Probably not the main text, though a wrapper around the whole page may carry such a name too. */
export const BOILERPLATE = (MUTE << 1) - 1;
/** Not read as a part of the line that it is in. */
export const UNREAD = INVISIBLE | NOSCRIPT | MUTE;
export const CONTENT = ARTICLE | MAIN | ARTICLE_BODY;

const TAG_GROUPS: [roles: number, names: string][] = [
  [NAVIGATION, 'nav'],
  [HEADER, 'header'],
  [FOOTER, 'footer'],
  [SIDEBAR, 'aside'],
  [DIALOG, 'dialog'],
  [CAPTION, 'figcaption'],
  [BUTTON, 'button label'],
  [NOSCRIPT, 'noscript'],
  [MUTE, 'audio rp rt select svg textarea video'],
  [ARTICLE, 'article'],
  [MAIN, 'main'],
  [FORM, 'form'],
  [QUOTE, 'blockquote'],
];

export const ROLES_OF_TAG = Int32Array.from(
  TAG_NAMES,
  (name) => TAG_GROUPS.find(([, names]) => names.split(' ').includes(name))?.[0] ?? 0,
);

const joined = (firsts: string, seconds: string): string =>
  firsts
    .split(' ')
    .flatMap((first) => seconds.split(' ').flatMap((second) => [first + second, `${first}-${second}`]))
    .join(' ');

/** Patterns for `Vocabulary`. */
export const NAME_GROUPS: [roles: number, patterns: string][] = [
  [NAVIGATION, 'breadcrumb menu navbar navigation pagination toolbar -nav- -pager- -tags- -toc-'],
  [HEADER, 'banner masthead'],
  [FOOTER, 'copyright footer -contentinfo-'],
  [SIDEBAR, 'sidebar side-bar ^-side-$ -aside- -complementary-'],
  [RELATED, 'popular recommend related trending'],
  [SHARING, 'share sharing social'],
  [PROMOTION, 'advert newsletter promo signup sponsor subscription -ad- -ads- -subscribe-'],
  [DIALOG, 'consent cookie dialog login modal popup tooltip'],
  [BYLINE, 'author byline signature -bio- -date- -meta- -timestamp-'],
  [CAPTION, 'caption credit'],
  [BUTTON, '-btn- -button-'],
  [COMMENTS, 'comment'],
  [INVISIBLE, '^-hidden-$ ^-hide-$ ^-sr-only-$ ^-screen-reader-text-$ ^-visually-hidden-$ ^-visuallyhidden-$'],
  [MAIN, '^-main-$'],
  [ARTICLE_BODY, joined('article entry post story', 'body content text')],
  [LEAD, 'standfirst subtitle subhead -intro- -introduction- -lead- -lede- -dek- -deck- -summary- -chapo- -perex-'],
  [POST, '-answer- -message- -post- -reply- -postbit-'],
  [THREAD, 'forum -discussion- -question- -thread- -topic-'],
  [PRODUCT, 'product price'],
  [
    CONTROLS,
    'avatar disclaimer drawer dropdown facet filter swatch widget -alert- -cart- -cta- -search- -skip- -sort-',
  ],
  [REVIEW, 'testimonial -rating- -review- -reviews-'],
  [
    DESCRIPTION,
    'accordion description richtext rich-text tabpanel -collapse- -desc- -faq- -tab- -tabs- -features- -prose- -rte- -specs-',
  ],
  [INCIDENTAL, '^-tag- ^-category- -has- -with- -no-'],
  [
    MISLEADING,
    `commentary comments-open comments-closed modal-open promoted -enabled- -shared- ${joined('content main', 'sidebar-wrap sidebar-container')}
     content-sidebar-$ sidebar-content-wrap sidebar-layout layout-sidebar and-sidebar`,
  ],
  [RESPONSIVE, ['sm', 'md', 'lg', 'xl'].map((screen) => joined(`^-${screen}`, 'block flex grid inline')).join(' ')],
];
