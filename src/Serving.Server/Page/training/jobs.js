import { call, get, path } from '../api/client.js';
import { modelLink, runLink } from '../shell/links.js';
import { number } from '../text/format.js';
import { headline } from '../text/metrics.js';
import { fill, h } from '../ui/dom.js';
import { failure } from '../ui/failure.js';
import { badge, button, card, muted, notice, row, time } from '../ui/parts.js';
import { poll } from '../ui/poll.js';

const mostEnded = 10;

/** The jobs, kept up to date. @param {AbortSignal} signal */
export async function jobsCard(signal) {
  const list = h('ul', { class: 'list' });
  const [status, refusals] = [h('div', { class: 'status' }), h('div', { class: 'status' })];

  /** Only what has changed is drawn again, which keeps the focus. @type {Map<string, ReturnType<typeof entry>>} */
  let entries = new Map();

  async function update() {
    /** @type {{ jobs: Api.Job[] }} */
    const { jobs } = await get('/admin/training-jobs');
    const oldest = jobs.filter(job => !isOpen(job)).slice(mostEnded);
    entries = new Map(jobs.filter(job => !oldest.includes(job)).map((job) => {
      const key = `${job.id} ${job.state} ${job.next_at} ${job.warning}`;
      const shown = entries.get(key) ?? entry(job, cancel);
      shown.showProgress(job.progress);
      return [key, shown];
    }));
    const elements = [...entries.values()].map(({ element }) => element);
    if (elements.length === 0) {
      fill(list, h('li', { class: 'muted' }, 'None yet. A training shows its progress here.'));
    } else if (elements.length !== list.children.length || elements.some(element => element.parentNode !== list)) {
      fill(list, elements);
    }
  }

  /** @param {Api.Job} job */
  async function cancel(job) {
    fill(refusals, await call('DELETE', path`/admin/training-jobs/${job.id}`).then(update).then(() => null, failure));
  }

  await update();
  poll(signal, 1000, async () => fill(status, await update().then(() => null, failure)));
  return { element: card('Jobs', status, refusals, list), update };
}

/** @param {Api.Job} job */
const isOpen = job => ['queued', 'running', 'scheduled'].includes(job.state);

/** @param {Api.Job} job @param {(job: Api.Job) => unknown} cancel */
function entry(job, cancel) {
  const bar = h('progress', { 'aria-label': 'Training' });
  const activity = h('p', { class: 'hint' }, 'Starting');
  const element = h('li', {},
    h('div', { class: 'row spread' },
      row(h('strong', { class: 'clipped' }, job.model), badge(job.state)),
      isOpen(job) && button(job.state === 'scheduled' ? 'End schedule' : 'Cancel', () => cancel(job), 'small')),
    h('p', { class: 'hint' }, job.data.replace(/^upload:/, ''), ` · ${job.created_by} · `, time(job.created_at)),
    job.state === 'running' && [bar, activity],
    job.next_at && h('p', {}, h('code', {}, job.schedule), ', next ', time(job.next_at)),
    job.warning && notice('warning', job.warning),
    job.error && notice('bad', job.error),
    job.result && result(job.model, job.result));

  /** @param {Api.Job['progress']} progress */
  function showProgress(progress) {
    if (progress) {
      bar.value = progress.fraction;
      fill(activity, progress.activity);
    }
  }

  return { element, showProgress };
}

/** @param {string} model @param {NonNullable<Api.Job['result']>} outcome */
const result = (model, { version, stage, run_id: runId, metrics, warnings, gate }) => [
  h('p', {}, h('a', { href: modelLink(model) }, `Version ${version}`), ` went to ${stage}`,
    headline(Object.entries(metrics), 1).map(([name, value]) => `, with ${name} ${number(value)}`), '. ',
    h('a', { href: runLink(runId) }, 'See its run')),
  gate && muted(gate.reason),
  warnings.map(warning => notice('warning', warning)),
];
