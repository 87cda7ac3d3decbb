import { session, signOut } from '../api/session.js';
import { fill, find, h } from '../ui/dom.js';
import { button } from '../ui/parts.js';
import { refresh } from './router.js';
import { askForToken } from './sign-in.js';
import { themeButton } from './theme.js';

const sections = [['models', 'Models'], ['runs', 'Runs'], ['train', 'Train'], ['upload', 'Upload']];

/** @param {string} path */
export function drawHeader(path) {
  const current = path.split('/')[0] || 'models';
  fill(find('header'),
    button('Skip to content', () => find('main h1')?.focus(), 'skip'),
    h('a', { class: 'brand', href: '#/models' }, h('img', { src: 'page/icon.svg', alt: '' }), 'Serving'),
    h('nav', { 'aria-label': 'Sections' }, sections.map(([section, label]) =>
      h('a', { href: `#/${section}`, 'aria-current': section === current && 'page' }, label))),
    h('div', { class: 'account' }, account(), themeButton()));
}

function account() {
  const { caller } = session;
  return caller
    ? [
        h('span', { class: 'muted', title: `Signed in as ${caller.name}` }, caller.role),
        button('Sign out', () => signOut().then(refresh), 'small quiet'),
      ]
    : button('Sign in', () => askForToken(), 'small');
}
