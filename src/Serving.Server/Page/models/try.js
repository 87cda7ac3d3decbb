import { call, get, path, query, urlOf } from '../api/client.js';
import { session } from '../api/session.js';
import { curl } from '../text/curl.js';
import { fill, h } from '../ui/dom.js';
import { failure } from '../ui/failure.js';
import { field, input, select, submitButton, suggest } from '../ui/forms.js';
import { card, command, row, stack } from '../ui/parts.js';
import { explanationCard, predictionCard } from './prediction.js';
import { scoreFileCard } from './score-file.js';

const mostOptions = 200;

/** @param {import('./model.js').ModelVisit} visit */
export async function tryModel({ name, version, versionPicker }) {
  /** @type {Api.Description} */
  const model = await get(path`/v1/models/${name}` + query({ version }));

  // By number, so that neither a canary nor a promotion can answer in its place.
  const route = path`/v1/models/${name}/predict?version=${model.version}`;
  const isLive = model.stage === 'Production';
  const url = urlOf(isLive ? path`/v1/models/${name}/predict` : route);
  const controls = model.inputs.map(column => controlFor(column, model.example[column.name]));
  const names = model.outputs?.map(({ target = '' }) => target);
  const explained = names && select(names.map(output => [output, output]), names[0]);
  const results = stack();
  const request = h('div');
  let latest = 0;

  async function predict() {
    const turn = ++latest;
    const values = Object.fromEntries(model.inputs.map((column, index) => [column.name, controls[index].read()]));
    fill(request, command(curl(url, values, session.caller?.scoring_is_open === false)));
    const content = await score(model, route, values, explained?.value)
      .catch(error => card('Prediction', failure(error)));
    if (turn === latest) {
      fill(results, content);
    }
  }

  /** @param {SubmitEvent} event */
  function onsubmit(event) {
    event.preventDefault();
    predict();
  }

  await predict();
  const inputs = card(['Inputs', versionPicker(model.version)],
    h('form', { class: 'stack', onsubmit, onchange: predict },
      h('div', { class: 'fields' }, controls.map(control => control.element)),
      explained && field('Output to explain', explained),
      row(submitButton('Predict'), h('span', { class: 'hint' }, 'An empty field is a missing value.'))));
  const same = card('The same with curl', request,
    isLive && h('p', { class: 'hint' }, 'It names no version, so it follows promotions and any canary.'));
  return h('div', { class: 'workbench' }, inputs, results, stack(same, scoreFileCard(model, route)));
}

/**
 * @param {Api.Description} model @param {string} route @param {Record<string, Api.Cell>} values
 * @param {string} [output] Which of several to explain.
 */
async function score(model, route, values, output) {
  const explain = output === undefined ? 'explain=true' : `explain_output=${encodeURIComponent(output)}`;
  try {
    /** @type {Api.Scores} */
    const scores = await call('POST', `${route}&${explain}`, [values]);
    return [predictionCard(model, scores), explanationCard(scores, values)];
  } catch (error) {
    // A model that cannot be explained still predicts, and a bad value fails here again.
    return [predictionCard(model, await call('POST', route, [values])), card('Explanation', failure(error))];
  }
}

/** @param {Api.Input} column @param {Api.Cell} example @returns {{ element: HTMLElement, read: () => Api.Cell }} */
function controlFor({ name, type, categories = [] }, example) {
  const choices = type === 'boolean' ? [true, false] : categories;
  if (choices.length > 0 && choices.length <= mostOptions) {
    /** @type {[string, string][]} */
    const options = choices.map((value, index) => [String(index), String(value)]);
    const chosen = choices.findIndex(value => example !== null && String(value) === String(example));
    const list = select([...options, ['-1', '(missing)']], String(chosen));
    return { element: field(name, list), read: () => choices[Number(list.value)] ?? null };
  }

  const box = input({ value: String(example ?? '') });
  const element = field(name, box);
  if (type === 'category') {
    element.append(suggest(box, categories));
  }
  return { element, read: () => type === 'number' ? readNumber(box.value.trim()) : box.value || null };
}

/** Anything but a plain number goes as text, for the server to read or to refuse by name. @param {string} text */
function readNumber(text) {
  const isPlain = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return isPlain ? Number(text) : text || null;
}
