import { get, path } from '../api/client.js';
import { may } from '../api/session.js';
import { modelLink, trainLink, uploadLink } from '../shell/links.js';
import { go, linkWith } from '../shell/router.js';
import { h } from '../ui/dom.js';
import { orFailure } from '../ui/failure.js';
import { select } from '../ui/forms.js';
import { empty, heading, linkButton } from '../ui/parts.js';
import { showDrift } from './drift.js';
import { showHistory } from './history.js';
import { showOverview } from './overview.js';
import { tryModel } from './try.js';

/**
 * @typedef {object} ModelVisit What each of a model's tabs is given.
 * @property {string} name
 * @property {Api.ServedVersion[]} served
 * @property {Api.Version[]} versions Newest first. Empty without the read role.
 * @property {string | null} version The one that the address names.
 * @property {(shown: number | undefined) => HTMLElement} versionPicker
 * @property {AbortSignal} signal
 */

const tabs = [
  { tab: '', label: 'Overview', show: showOverview },
  { tab: 'try', label: 'Try it', show: tryModel },
  { tab: 'drift', label: 'Drift', show: showDrift },
  { tab: 'history', label: 'History', show: showHistory },
];

/** @type {import('../shell/router.js').View} */
export async function showModel({ parts: [name, current], parameters, signal }) {
  /** @type {{ models: Api.Model[] }} */
  const { models } = await get('/v1/models');
  const served = models.find(model => model.name === name)?.versions;
  if (!served) {
    const back = linkButton('See the models', '#/models', 'primary');
    return [heading(name), empty('There is no such model', 'It may have been renamed or deleted.', back)];
  }

  /** @type {Api.Version[]} */
  const versions = may('read') ? (await get(path`/admin/models/${name}/versions`)).versions.toReversed() : [];
  const known = may('read') ? versions.filter(version => !version.why_unservable) : served.toReversed();
  const versionPicker = (/** @type {number | undefined} */ shown) => pickVersion(known, shown);
  const { show } = tabs.find(({ tab }) => tab === current) ?? tabs[0];
  return [
    heading(name, null, linkButton('Upload a version', uploadLink(name)), linkButton('Train again', trainLink(name))),
    h('nav', { 'aria-label': 'Model' }, tabs.map(({ tab, label }) =>
      h('a', { href: modelLink(name, tab), 'aria-current': tab === current && 'page' }, label))),
    await orFailure(show({ name, served, versions, version: parameters.get('version'), versionPicker, signal })),
  ];
}

/** @param {{ version: number, stage: Api.Stage }[]} versions @param {number | undefined} shown */
function pickVersion(versions, shown) {
  /** @type {[string, string][]} */
  const options = versions.map(({ version, stage }) =>
    [String(version), stage === 'None' ? `Version ${version}` : `Version ${version}, ${stage}`]);
  if (!versions.some(({ version }) => version === shown)) {
    options.unshift([String(shown ?? ''), shown ? `Version ${shown}` : 'Choose a version']);
  }
  return select(options, String(shown), {
    'aria-label': 'Version',
    'data-focus': 'version',
    onchange: event => go(linkWith({ version: event.target.value })),
  });
}
