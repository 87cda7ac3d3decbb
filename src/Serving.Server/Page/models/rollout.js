import { call, get, path } from '../api/client.js';
import { pollMilliseconds } from '../api/traffic.js';
import { colourOf } from '../charts/axes.js';
import { bars } from '../charts/bars.js';
import { refresh } from '../shell/router.js';
import { percent } from '../text/format.js';
import { confirmDialog } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { failure, missingRole } from '../ui/failure.js';
import { form, input, select, submitButton } from '../ui/forms.js';
import { badge, button, card, muted, notice, row, toast } from '../ui/parts.js';
import { poll } from '../ui/poll.js';
import { shadowResults } from './comparison.js';
import { promote, startCanary } from './promotion.js';

/** @import { ModelVisit } from './model.js' */

/** @param {ModelVisit} visit */
export async function shadowCard({ name, signal }) {
  const route = path`/admin/models/${name}/shadow`;

  /** @type {Api.Shadow} */
  const shadow = await get(route);
  const isOn = shadow.share > 0;
  const results = h('div', { class: 'stack' }, isOn
    ? shadowResults(shadow)
    : muted('Staging also scores a share of Production’s requests, and the two are compared. Callers see no change.'));
  const status = h('span', {}, state(shadow.share, shadow.running));

  /** @param {Api.Shadow} latest */
  function show(latest) {
    fill(status, state(latest.share, latest.running));
    return shadowResults(latest);
  }

  if (isOn) {
    poll(signal, pollMilliseconds, async () => fill(results, await get(route).then(show, failure)));
  }

  const share = shareInput('Shadow share', shadow.share || 1);
  const set = async () => {
    /** @type {Api.Shadow} */
    const changed = await call('PUT', route, { share: share.read() });
    await refresh();
    toast(changed.running
      ? `Staging shadows ${percent(changed.share)} of the requests.`
      : 'The shadow starts once Production and Staging both have a version.');
  };
  const stop = () => confirmChange('Stop the shadow', 'Staging gets no more copies of requests.', 'contribute', route);
  return card(['Shadow', status],
    results,
    form(set, null, share.element, submitButton(isOn ? 'Change' : 'Start shadow', ''), isOn && button('Stop', stop)));
}

/** @param {ModelVisit} visit */
export async function canaryCard({ name, served, versions }) {
  const route = path`/admin/models/${name}/canary`;

  /** @type {Api.Canary} */
  const canary = await get(route);
  const candidates = versions.filter(version => version.stage !== 'Production' && !version.why_unservable);
  const usual = canary.version ?? candidates.find(version => version.stage === 'Staging')?.version;
  const picker = select(candidates.map(({ version }) => [String(version), `v${version}`]), String(usual), {
    'aria-label': 'Canary version',
  });
  const share = shareInput('Canary share', canary.share || 0.1);
  const set = () => startCanary(name, Number(picker.value), share.read());
  const end = () => confirmChange('End the canary', 'Production answers every request again.', 'admin', route);
  const { version } = canary;
  const canStart = candidates.length > 0 && versions.some(({ stage }) => stage === 'Production');
  const part = (/** @type {string} */ label, /** @type {number} */ value, /** @type {string} */ colour) =>
    ({ label, value, colour, text: percent(value) });
  const loading = served.find(other => other.version === version && other.state !== 'ready');
  return card(['Canary', state(canary.share, !loading)],
    loading && notice('warning', `Production answers until version ${version} has loaded. ${loading.error ?? ''}`),
    muted(version
      ? `Version ${version} answers ${percent(canary.share)} of the requests that name no version, stage or alias.`
      : 'A candidate answers a share of the real requests, until you promote it or end the canary.'),
    version && bars('Split', [
      part('Production', 1 - canary.share, 'reference'), part(`v${version}`, canary.share, colourOf(version - 1)),
    ], 1),
    canStart
      ? form(set, null, picker, share.element, submitButton(version ? 'Change' : 'Start canary', ''),
          version ? [button('End', end), button(`Promote v${version}`, () => promote(name, version))] : null)
      : muted('It needs a version in Production, and another to try.'));
}

/** @param {number} share @param {boolean} isRunning */
function state(share, isRunning) {
  const [tone, word] = isRunning ? ['accent', 'On'] : ['warning', 'Waiting'];
  return share > 0 ? h('span', { class: `badge ${tone}` }, `${word}, ${percent(share)}`) : badge('off');
}

/** @param {string} label @param {number} share */
function shareInput(label, share) {
  const control = input({
    type: 'number', 'aria-label': `${label}, in per cent`, min: 0.01, max: 100, step: 'any', required: true,
    value: Number((share * 100).toPrecision(12)),
  });
  control.style.width = '76px';
  return { element: row(control, '%'), read: () => Number((control.valueAsNumber / 100).toPrecision(12)) };
}

/** @param {string} title @param {string} effect @param {Api.Role} role @param {string} route What to delete. */
function confirmChange(title, effect, role, route) {
  const refusal = missingRole(role, title.toLowerCase());
  confirmDialog(title, refusal ?? h('p', {}, effect), refusal ? null : submitButton(title), async () => {
    await call('DELETE', route);
    return 'It has ended.';
  });
}
