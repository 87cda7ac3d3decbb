import { get } from '../api/client.js';
import { count, currentRate, pollMilliseconds, quantile, readTraffic, traffic } from '../api/traffic.js';
import { modelLink } from '../shell/links.js';
import { absent, duration, number, plural } from '../text/format.js';
import { fill, h } from '../ui/dom.js';
import { failure } from '../ui/failure.js';
import { badge, empty, heading, linkButton, muted, row } from '../ui/parts.js';
import { poll } from '../ui/poll.js';
import { table } from '../ui/table.js';

/** @type {import('../shell/router.js').View} */
export async function listModels({ signal }) {
  /** @type {[{ models: Api.Model[] }, void]} */
  const [{ models }] = await Promise.all([get('/v1/models'), readTraffic()]);
  const actions = [linkButton('Upload a model', '#/upload'), linkButton('Train a model', '#/train', 'primary')];
  if (models.length === 0) {
    const advice
      = 'Train one on a table of your own, or upload one from scikit-learn, XGBoost, LightGBM, CatBoost and others.';
    return [heading('Models'), empty('No models yet', advice, actions)];
  }

  /** @type {(() => void)[]} */
  const updates = [];
  const status = h('div', { class: 'status' });
  const unrouted = h('div', {}, unroutedNote());

  /** A cell that follows the traffic. @param {(counts: ReturnType<typeof count>, name: string) => string} read */
  const live = read => (/** @type {Api.Model} */ { name }) => {
    const cell = h('span');
    const update = () => fill(cell, read(count(traffic.totals.values(), name), name));
    updates.push(update);
    update();
    return cell;
  };

  poll(signal, pollMilliseconds, async () => {
    fill(status, await readTraffic().then(() => null, failure));
    fill(unrouted, unroutedNote());
    updates.forEach(update => update());
  });
  return [
    heading('Models', 'What is in each stage, and the traffic that this server has had.', actions),
    status,
    table('Models', models, [
      { title: 'Model', cell: ({ name }) => h('a', { href: modelLink(name) }, h('strong', {}, name)), kind: 'clipped' },
      { title: 'Production', cell: model => versionsIn(model, 'Production') },
      { title: 'Staging', cell: model => versionsIn(model, 'Staging') },
      { title: 'Requests/s', cell: live((_, name) => number(currentRate(name), 3)), kind: 'number' },
      { title: 'Requests', cell: live(counts => number(counts.requests)), kind: 'number' },
      { title: 'Errors', cell: live(counts => number(counts.errors)), kind: 'number' },
      { title: 'Median', cell: live(counts => duration(quantile(counts, 0.5))), kind: 'number' },
      { title: '99th percentile', cell: live(counts => duration(quantile(counts, 0.99))), kind: 'number' },
    ]),
    unrouted,
  ];
}

function unroutedNote() {
  const { errors } = count(traffic.totals.values(), '');
  return errors > 0 && muted(`Another ${plural(errors, 'request')} failed before reaching a version, `,
    'as happens with an unknown model, an empty stage, too large a body or an overloaded server.');
}

/** @param {Api.Model} model @param {Api.Stage} stage */
function versionsIn(model, stage) {
  const versions = model.versions.filter(version => version.stage === stage);
  const tone = stage === 'Production' ? 'good' : 'accent';
  return versions.length === 0
    ? absent
    : row(versions.map(({ version, state }) =>
        [h('span', { class: `badge ${tone}` }, `v${version}`), state !== 'ready' && badge(state)]));
}
