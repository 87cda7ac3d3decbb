import { listExperiments, literal, parentTag, searchRuns } from '../api/tracking.js';
import { compareLink } from '../shell/links.js';
import { go, linkWith } from '../shell/router.js';
import { plural } from '../text/format.js';
import { fill, h } from '../ui/dom.js';
import { failure, missingRole, orFailure } from '../ui/failure.js';
import { checkbox, choice, input, select } from '../ui/forms.js';
import { button, empty, heading, linkButton, muted, row, stack } from '../ui/parts.js';
import { downloadRuns } from './export.js';
import { runsTable } from './table.js';

/** @import { Run } from '../api/tracking.js' */

const pageSize = 100;

/** The ticked runs, which stay ticked through a change of order or columns. @type {Set<string>} */
const selected = new Set();

/** @type {import('../shell/router.js').View} */
export async function listRuns({ parameters }) {
  const refusal = missingRole('read', 'see runs');
  if (refusal) {
    return [heading('Runs'), refusal];
  }

  const experiments = await listExperiments();
  const chosen = parameters.get('experiment');
  const filter = parameters.get('filter')?.trim() ?? '';

  async function* search() {
    const ids = chosen ? [chosen] : experiments.map(experiment => experiment.experiment_id);
    for await (const run of searchRuns(ids, toFilter(filter), parameters.get('sort') ?? undefined)) {
      if (parameters.has('children') || !run.tags.has(parentTag)) {
        yield run;
      }
    }
  }

  return [
    heading('Runs', 'Each training, and each run that an MLflow client has logged.'),
    filters(experiments, parameters),
    await orFailure(results(search, experiments, parameters).then(found => found ?? nothing(filter || chosen))),
  ];
}

/** Text with no comparison in it searches the names. @param {string} text */
const toFilter = text =>
  text === '' || /[=<>]|\s(i?like\s*['"]|in\s*\()/i.test(text) ? text : `run_name ILIKE ${literal(`%${text}%`)}`;

/** @param {Api.Experiment[]} experiments @param {URLSearchParams} parameters */
function filters(experiments, parameters) {
  /** @type {[string, string][]} */
  const options = experiments.map(({ experiment_id: id, name }) => [id, name]);
  const experiment = select([['', 'All experiments'], ...options], parameters.get('experiment') ?? '', {
    'aria-label': 'Experiment', 'data-focus': 'experiment', onchange: apply,
  });
  const filter = input({
    type: 'search', value: parameters.get('filter') ?? '', 'aria-label': 'Filter', 'data-focus': 'filter',
    placeholder: 'A name, or metrics.test_roc_auc > 0.8 AND params.algorithm = \'forest\'', onsearch: apply,
  });
  const children = checkbox({ checked: parameters.has('children'), 'data-focus': 'children', onchange: apply });

  /** @param {Event} event */
  function apply(event) {
    event.preventDefault();
    go(linkWith({ experiment: experiment.value, filter: filter.value, children: children.checked ? 'true' : null }));
  }

  return h('form', { class: 'row', role: 'search', onsubmit: apply },
    experiment, filter, h('button', { class: 'button' }, 'Filter'), choice(children, 'Trials and child runs'));
}

/**
 * @param {() => AsyncGenerator<Run>} search @param {Api.Experiment[]} experiments @param {URLSearchParams} parameters
 * @returns {Promise<HTMLElement | null>} Null if no run matches.
 */
async function results(search, experiments, parameters) {
  const matches = search();
  let next = await matches.next();

  /** @type {Run[]} */
  const runs = [];
  const names = new Map(experiments.map(({ experiment_id: id, name }) => [id, name]));
  const compare = button('Compare', () => go(compareLink([...selected])), 'primary');
  const [summary, status, element] = [muted(), h('div', { class: 'status' }), stack()];
  const report = (/** @type {Promise<unknown>} */ work) => work.catch(error => fill(status, failure(error)));
  const save = button('Download CSV', () => report(Array.fromAsync(search()).then(all => downloadRuns(all, names))));

  function onSelect() {
    compare.disabled = selected.size < 2;
    fill(summary, `${next.done ? '' : 'The first '}${plural(runs.length, 'run')}. `,
      selected.size < 2 ? 'Tick two or more to compare them.' : `${selected.size} ticked.`);
  }

  async function showMore() {
    for (const wanted = runs.length + pageSize; !next.done && runs.length < wanted; next = await matches.next()) {
      runs.push(next.value);
    }
    selected.forEach(id => runs.some(run => run.id === id) || selected.delete(id));
    const { picker, rows } = runsTable(runs, names, parameters, { selected, onSelect });
    const more = button('Show more', () => {
      more.disabled = true;
      report(showMore());
    });
    onSelect();
    fill(element, h('div', { class: 'row spread' }, summary, row(picker, save, compare)), status, rows,
      !next.done && row(more));
  }

  await showMore();
  return runs.length > 0 ? element : null;
}

/** @param {unknown} isFiltered */
const nothing = isFiltered => isFiltered
  ? empty('No run matches', 'Loosen the filter, or include trials and child runs.', linkButton('Clear', '#/runs'))
  : empty('No runs yet',
      ['Train a model here, or point an MLflow client at this server with ', h('code', {}, 'MLFLOW_TRACKING_URI'), '.'],
      linkButton('Train a model', '#/train', 'primary'));
