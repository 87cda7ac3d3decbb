import { runLink } from '../shell/links.js';
import { go, linkWith } from '../shell/router.js';
import { absent, number } from '../text/format.js';
import { byInterest } from '../text/metrics.js';
import { confirmDialog } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { checkbox, choice, submitButton } from '../ui/forms.js';
import { badge, button, time } from '../ui/parts.js';
import { table } from '../ui/table.js';
import { differingParameters, isTelling, keysOf } from './keys.js';

/** @import { Run } from '../api/tracking.js' */
/** @typedef {{ selected: Set<string>, onSelect: () => void }} Selection */

/**
 * The address holds the columns and the order, so that a link shows the same table.
 * @param {Run[]} runs @param {Map<string, string>} experiments @param {URLSearchParams} parameters
 * @param {Selection} selection
 */
export function runsTable(runs, experiments, parameters, selection) {
  const sort = parameters.get('sort') ?? 'start_time DESC';

  // No key has a control character.
  const shown = parameters.get('columns')?.split('\n').filter(key => key !== '') ?? usualColumns(runs);

  /** @param {string} title @param {string} key */
  const sortable = (title, key) => ({
    title: h('a', {
      href: linkWith({ sort: `${key} ${sort === `${key} DESC` ? 'ASC' : 'DESC'}` }), 'data-focus': key,
    }, title),
    sorted: new Map([[`${key} ASC`, 'ascending'], [`${key} DESC`, 'descending']]).get(sort),
  });

  /** @param {string} column @returns {import('../ui/table.js').Column<Run>} */
  function keyColumn(column) {
    const [kind, key] = [column.split('.', 1)[0], column.slice(column.indexOf('.') + 1)];
    const heading = sortable(key, key.includes('`') ? `${kind}."${key}"` : `${kind}.\`${key}\``);
    return kind === 'metrics'
      ? { ...heading, cell: run => number(run.metrics.get(key)), kind: 'number' }
      : { ...heading, cell: run => run[kind === 'tags' ? kind : 'params'].get(key) ?? absent, kind: 'clipped' };
  }

  const ticks = tickBoxes(runs, selection);
  const rows = table('Runs', runs, [
    { title: ticks.all, cell: run => ticks.boxes.get(run), kind: 'tick' },
    { ...sortable('Run', 'run_name'), cell: run => h('a', { href: runLink(run.id) }, run.name), kind: 'clipped' },
    { title: 'Experiment', cell: run => experiments.get(run.experiment), kind: 'clipped' },
    { ...sortable('Status', 'status'), cell: run => badge(run.status) },
    { ...sortable('Started', 'start_time'), cell: run => time(run.startedAt) },
    ...shown.map(keyColumn),
  ]);
  return { rows, picker: button('Columns', () => pickColumns(runs, shown)) };
}

/** Each run's most telling metric comes first, since runs of several kinds share none. @param {Run[]} runs */
function usualColumns(runs) {
  const metrics = new Set([...runs.flatMap(run => keysOf([run], 'metrics').slice(0, 1)), ...keysOf(runs, 'metrics')]);
  const differing = differingParameters(runs).filter(isTelling);
  const parameters = new Set([...differing.filter(key => key === 'algorithm'), ...differing]);
  return [
    ...[...parameters].slice(0, 2).map(key => `params.${key}`),
    ...[...metrics].slice(0, 3).sort(byInterest).map(key => `metrics.${key}`),
  ];
}

/** @param {Run[]} runs @param {Selection} selection */
function tickBoxes(runs, { selected, onSelect }) {
  /** @param {Run[]} some @param {boolean} isTicked */
  function tick(some, isTicked) {
    some.forEach(run => isTicked ? selected.add(run.id) : selected.delete(run.id));
    boxes.forEach((box, run) => Object.assign(box, { checked: selected.has(run.id) }));
    all.checked = selected.size === runs.length;
    onSelect();
  }

  const all = checkbox({ 'aria-label': 'Select all', onchange: event => tick(runs, event.target.checked) });
  const boxes = new Map(runs.map(run => [run, checkbox({
    'aria-label': `Select ${run.name}`, checked: selected.has(run.id),
    onchange: event => tick([run], event.target.checked),
  })]));
  return { all, boxes };
}

/** @param {Run[]} runs @param {string[]} shown */
function pickColumns(runs, shown) {
  /** @type {HTMLInputElement[]} */
  const boxes = [];

  /** @param {string} title @param {'metrics' | 'params' | 'tags'} kind */
  const group = (title, kind) => h('fieldset', {}, h('legend', {}, title),
    h('div', { class: 'choices' }, keysOf(runs, kind).map((key) => {
      const box = checkbox({ value: `${kind}.${key}`, checked: shown.includes(`${kind}.${key}`) });
      boxes.push(box);
      return choice(box, key);
    })));
  const groups = [group('Parameters', 'params'), group('Metrics', 'metrics'), group('Tags', 'tags')];
  confirmDialog('Columns', groups, submitButton('Show'), async () => {
    go(linkWith({ columns: boxes.filter(box => box.checked).map(box => box.value).join('\n') || '\n' }));
    return 'The address holds these columns, so a link shows them too.';
  });
}
