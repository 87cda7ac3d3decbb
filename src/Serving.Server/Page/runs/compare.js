import { getRun, listExperiments } from '../api/tracking.js';
import { colourOf, key } from '../charts/axes.js';
import { parallelCoordinates } from '../charts/parallel.js';
import { runLink } from '../shell/links.js';
import { go, linkWith } from '../shell/router.js';
import { absent, number, plural } from '../text/format.js';
import { direction } from '../text/metrics.js';
import { h } from '../ui/dom.js';
import { missingRole } from '../ui/failure.js';
import { select } from '../ui/forms.js';
import { button, card, empty, heading, linkButton, muted } from '../ui/parts.js';
import { table, unseen } from '../ui/table.js';
import { curvesCard } from './curves.js';
import { downloadRuns } from './export.js';
import { differingParameters, isTelling, keysOf } from './keys.js';

/** @import { Run } from '../api/tracking.js' */
/** @import { Child } from '../ui/dom.js' */

const mostAxes = 8;

/** @type {import('../shell/router.js').View} */
export async function compareRuns({ parameters }) {
  const ids = [...new Set(parameters.get('runs')?.split(',').filter(id => id !== ''))];
  const back = linkButton('See the runs', '#/runs', 'primary');
  const refusal = missingRole('read', 'compare runs')
    ?? (ids.length < 2 && empty('Nothing to compare', 'Tick two or more runs in the list.', back));
  if (refusal) {
    return [heading('Compare runs'), refusal];
  }

  const [experiments, runs] = await Promise.all([listExperiments(), Promise.all(ids.map(getRun))]);
  const names = runs.map(run =>
    runs.some(other => other !== run && other.name === run.name) ? `${run.name} ${run.id.slice(0, 4)}` : run.name);
  const [differing, metrics] = [differingParameters(runs), keysOf(runs, 'metrics')];
  const same = keysOf(runs, 'params').filter(name => !differing.includes(name));

  /** @param {string} title @param {string[]} keys @param {(run: Run, key: string) => Child} cell */
  const sideBySide = (title, keys, cell) => h('div', { class: 'dense' }, table(title, keys, [
    { title: unseen(title), cell: name => name, kind: 'name' },
    ...runs.map((run, index) => ({
      title: h('a', { href: runLink(run.id) }, key(colourOf(index), names[index])),
      cell: (/** @type {string} */ name) => cell(run, name),
      kind: 'clipped',
    })),
  ]));

  /** @param {Run} run @param {string} name */
  const parameter = (run, name) => h('span', { title: run.params.get(name) }, run.params.get(name) ?? absent);
  const save = () => downloadRuns(runs, new Map(experiments.map(({ experiment_id: id, name }) => [id, name])));
  return [
    heading(`Compare ${plural(runs.length, 'run')}`, null, button('Download CSV', save)),
    parallelCard(runs, names, differing, parameters.get('metric') ?? metrics[0]),
    await curvesCard(runs, names),
    card('Parameters that differ',
      differing.length > 0 ? sideBySide('Parameter', differing, parameter) : muted('None.'),
      same.length > 0 && h('details', {},
        h('summary', {}, plural(same.length, 'shared parameter')), sideBySide('Shared parameter', same, parameter))),
    card(['Metrics', h('span', { class: 'muted' }, 'The best is marked, where the name says which way is better.')],
      metrics.length > 0 ? sideBySide('Metric', metrics, (run, name) => metric(runs, run, name)) : muted('None.')),
  ];
}

/** @param {Run[]} runs @param {string[]} names @param {string[]} differing @param {string | undefined} chosen */
function parallelCard(runs, names, differing, chosen) {
  const telling = differing.filter(isTelling);
  const axes = telling.slice(0, mostAxes - 1).map(name => ({ name, values: runs.map(run => run.params.get(name)) }));
  if (axes.length === 0 || chosen === undefined) {
    return null;
  }

  const picker = select(keysOf(runs, 'metrics').map(name => [name, name]), chosen, {
    'aria-label': 'Last axis', 'data-focus': 'metric', onchange: () => go(linkWith({ metric: picker.value })),
  });
  return card(['Parallel coordinates', picker],
    parallelCoordinates(names, [...axes, { name: chosen, values: runs.map(run => run.metrics.get(chosen)) }]),
    telling.length > axes.length && h('p', { class: 'hint' },
      `These are ${axes.length} of the parameters that differ. The table below has them all.`));
}

/** @param {Run[]} runs @param {Run} run @param {string} name */
function metric(runs, run, name) {
  const merit = (/** @type {Run} */ some) => direction(name) * (some.metrics.get(name) ?? NaN);
  const isBest = runs.some(other => merit(other) < merit(run)) && !runs.some(other => merit(other) > merit(run));
  const text = number(run.metrics.get(name));
  return isBest ? h('strong', { class: 'toned good' }, text, unseen(', best')) : text;
}
