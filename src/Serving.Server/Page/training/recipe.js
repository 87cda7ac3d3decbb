import { readPlainCsv } from '../text/csv.js';
import { fill, h } from '../ui/dom.js';
import { checkbox, choice, field, input, select } from '../ui/forms.js';
import { muted, stack } from '../ui/parts.js';

const peekedBytes = 256 * 1024;

/** @type {[string, string][]} */
const sources = [['settings', 'Choose the settings'], ['stored', 'Repeat the model’s own'], ['yaml', 'Write YAML']];

/** @type {[string, string][]} */
const algorithms = [
  ['forest', 'Random forest'], ['boosting', 'Gradient boosting'], ['tree', 'Decision tree'],
  ['logistic', 'Logistic regression'], ['linear', 'Linear regression'], ['mlp', 'Neural network'], ['stack', 'Stack'],
  ['auto', 'Try all, and keep the best'],
];

/** The part of the form that makes a job's recipe. @param {'settings' | 'stored'} usual */
export function recipeFields(usual) {
  const source = select(sources, usual, { onchange: show });
  const settings = settingsFields();
  const example = 'target: churn\nalgorithm: boosting\nsettings: { trees: 500 }';
  const yaml = h('textarea', { rows: 9, required: true, spellcheck: 'false', placeholder: example });
  const details = stack();

  function show() {
    fill(details, {
      settings: settings.element,
      stored: muted('That of its Production version, or else of the last one that was trained here.'),
      yaml: field('YAML', yaml),
    }[source.value]);
  }

  show();
  return {
    source: field('Recipe', source),
    details,
    offerColumnsOf: settings.offerColumnsOf,

    /** Null for the model's own. */
    read: () => ({ settings: settings.read(), yaml: yaml.value })[source.value] ?? null,
  };
}

function settingsFields() {
  const algorithm = select(algorithms, 'forest');
  const trials = input({ type: 'number', min: 2, placeholder: 'No search' });
  const [main, exclusions] = [h('div', { class: 'fields' }), stack()];

  /** @type {HTMLInputElement | HTMLSelectElement} */
  let target = input();

  /** @type {() => string[]} */
  let readExcluded;

  /** @param {string[]} names Empty when the file's columns are not known. */
  function offer(names) {
    /** @type {[string, string][]} */
    const options = names.map(name => [name, name]);
    target = names.length > 0
      ? select([['', 'Choose a column'], ...options], target.value, { required: true })
      : input({ required: true, value: target.value });
    fill(main,
      field('Target', target, 'The column to predict.'),
      field('Algorithm', algorithm),
      field('Search trials', trials, 'Tries this many settings.'));

    const boxes = names.map(() => checkbox());
    const typed = input();
    readExcluded = () => [...names.filter((_, index) => boxes[index].checked), ...typed.value.split(',')]
      .map(name => name.trim()).filter(name => name !== '');
    fill(exclusions, h('details', {}, h('summary', {}, 'Leave out columns'), names.length > 0
      ? h('div', { class: 'choices' }, names.map((name, index) => choice(boxes[index], name)))
      : field('Columns', typed, 'Separated by commas.')));
  }

  offer([]);
  return {
    element: stack(main, exclusions),

    /** @param {File} file */
    async offerColumnsOf(file) {
      const header = (await readPlainCsv(file, peekedBytes))?.[0] ?? [];
      offer(header.map(name => name.trim()).filter(name => name !== ''));
    },

    /** JSON is YAML, and quotes any name safely. */
    read: () => JSON.stringify({
      target: target.value,
      algorithm: algorithm.value,
      data: { exclude: readExcluded() },
      search: trials.value ? { trials: trials.valueAsNumber } : undefined,
    }, null, 1),
  };
}
