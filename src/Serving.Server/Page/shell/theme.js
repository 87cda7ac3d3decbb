import { h, svg } from '../ui/dom.js';

const key = 'serving.theme';
const system = matchMedia('(prefers-color-scheme: dark)');

export function themeButton() {
  apply();
  const label = 'Switch between light and dark';
  return h('button', { class: 'button small quiet', 'aria-label': label, title: label, onclick: toggle },
    svg('svg', { viewBox: '0 0 16 16', width: 16, height: 16, 'aria-hidden': 'true' },
      svg('circle', { cx: 8, cy: 8, r: 6.5, fill: 'none', stroke: 'currentColor', 'stroke-width': 1.5 }),
      svg('path', { d: 'M8 1.5a6.5 6.5 0 0 1 0 13z', fill: 'currentColor' })));
}

// Switching back to the system's own theme follows the system again.
function toggle() {
  const usual = system.matches ? 'dark' : 'light';
  if ((localStorage.getItem(key) ?? usual) === usual) {
    localStorage.setItem(key, system.matches ? 'light' : 'dark');
  } else {
    localStorage.removeItem(key);
  }
  apply();
}

function apply() {
  document.documentElement.style.colorScheme = localStorage.getItem(key) ?? '';
}
