import { getRun, listExperiments, literal, parentTag, searchRuns } from '../api/tracking.js';
import { query } from '../api/client.js';
import { compareLink, runLink } from '../shell/links.js';
import { dateTime, duration, naturally, number, plural } from '../text/format.js';
import { byMeasure, parseMetric } from '../text/metrics.js';
import { h } from '../ui/dom.js';
import { missingRole, orFailure } from '../ui/failure.js';
import { badge, card, columns, facts, heading, linkButton, muted, stack } from '../ui/parts.js';
import { table } from '../ui/table.js';
import { artifactsCard } from './artifacts.js';
import { curvesCard } from './curves.js';
import { keysOf } from './keys.js';

/** @import { Run } from '../api/tracking.js' */

/** @type {import('../shell/router.js').View} */
export async function showRun({ parts: [id], parameters }) {
  const refusal = missingRole('read', 'see this run');
  if (refusal) {
    return [heading('Run'), refusal];
  }

  const run = await getRun(id);
  const [experiments, children, curves, artifacts] = await Promise.all([
    listExperiments(),
    Array.fromAsync(searchRuns([run.experiment], `tags.\`${parentTag}\` = ${literal(run.id)}`, 'start_time')),
    curvesCard([run], [run.name]),
    orFailure(artifactsCard(run, parameters.get('file'))),
  ]);
  const experiment = experiments.find(other => other.experiment_id === run.experiment)?.name ?? run.experiment;
  const parent = run.tags.get(parentTag);
  const family = [run, ...children].map(member => member.id);
  return [
    heading(run.name, h('code', {}, run.id),
      parent && linkButton('See its parent', runLink(parent)),
      children.length > 0 && linkButton(
        `Compare its ${plural(children.length, 'child run')}`, compareLink(family.slice(children.length > 1 ? 1 : 0)))),
    columns(
      stack(
        card(['About', badge(run.status)], facts([
          ['Experiment', h('a', { href: `#/runs${query({ experiment: run.experiment })}` }, experiment)],
          ['Started', dateTime(run.startedAt)],
          ['Took', duration(run.seconds)],
          ['By', run.user],
          ...pairs(run.tags).filter(([key]) => key !== 'mlflow.runName' && key !== parentTag),
        ])),
        card('Metrics', metrics(run))),
      card('Parameters', run.params.size > 0 ? facts(pairs(run.params)) : muted('None were logged.'))),
    curves,
    artifacts,
  ];
}

/** @param {Map<string, string>} map */
const pairs = map => [...map].sort(([one], [other]) => naturally(one, other));

/** Those of a training go in a table, with a column for each split. @param {Run} run */
function metrics(run) {
  const names = keysOf([run], 'metrics');
  const bySplit = names.map(parseMetric).filter(({ split }) => split !== '');
  const splits = [...new Set(bySplit.map(({ split }) => split))];
  const others = names.filter(name => parseMetric(name).split === '');
  return [
    names.length === 0 && muted('None were logged.'),
    splits.length > 0 && h('div', { class: 'dense' },
      table('Metrics by split', [...new Set(bySplit.map(({ measure }) => measure))].sort(byMeasure), [
        { title: 'Metric', cell: measure => measure },
        ...splits.map(split => ({
          title: split,
          kind: 'number',
          cell: (/** @type {string} */ measure) => number(run.metrics.get(`${split}_${measure}`)),
        })),
      ])),
    others.length > 0 && facts(others.map(name => [name, number(run.metrics.get(name))])),
  ];
}
