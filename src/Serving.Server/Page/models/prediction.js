import { key } from '../charts/axes.js';
import { bars } from '../charts/bars.js';
import { number, percent, plural, signed } from '../text/format.js';
import { h } from '../ui/dom.js';
import { card, muted, notice } from '../ui/parts.js';
import { outputsOf, resultOf } from './outputs.js';

/** @import { Child } from '../ui/dom.js' */

const mostBars = 15;
const methods = new Map([['tree_shap', 'TreeSHAP'], ['linear', 'Exact terms'], ['sampling', 'Sampling']]);

/** @param {Api.Description} model @param {Api.Scores} scores */
export function predictionCard(model, { version, predictions: [row], warnings = [] }) {
  return card(['Prediction', h('span', { class: 'muted' }, `by version ${version}`)],
    outputsOf(model).map(output => showResult(output, resultOf(model, output, row), Boolean(model.outputs))),
    warnings.map(warning => notice('warning', warning)));
}

/** @param {Api.Output} output @param {Api.Result} result @param {boolean} isOneOfSeveral */
function showResult(output, { prediction, probabilities, score }, isOneOfSeveral) {
  const classes = Object.entries(probabilities ?? {}).sort(([, one], [, other]) => other - one).slice(0, mostBars);
  const title = isOneOfSeveral ? `Probabilities of ${output.target}` : 'Probabilities';
  return [
    h('div', {},
      output.target && muted(output.target),
      h('output', { class: 'large', title: String(prediction) },
        !probabilities && typeof prediction === 'number' ? number(prediction, 6) : String(prediction))),
    probabilities && bars(title, classes.map(([label, value]) =>
      ({ label, value, text: percent(value), colour: label === String(prediction) ? 'series-0' : 'reference' })), 1),
    score !== undefined && muted(`The anomaly score is ${number(score, 6)}.`),
    output.threshold !== undefined && h('p', { class: 'hint' },
      `${output.positive_class} is predicted from a probability of ${number(output.threshold)}.`),
  ];
}

/** @param {Api.Scores} scores @param {Record<string, Api.Cell>} values */
export function explanationCard({ explanation: method, predictions: [{ explanation }] }, values) {
  if (!method || !explanation) {
    return null;
  }

  const terms = Object.entries(explanation.contributions).sort(([, one], [, other]) => Math.abs(other) - Math.abs(one));
  const rest = terms.slice(mostBars);
  const items = terms.slice(0, mostBars).map(([name, value]) => {
    const shown = String(values[name] ?? 'missing');
    return bar(h('span', { title: `${name} = ${shown}` }, name, h('span', { class: 'muted' }, ` = ${shown}`)), value);
  });
  if (rest.length > 0) {
    items.push(bar(plural(rest.length, 'other input'), rest.reduce((sum, [, value]) => sum + value, 0)));
  }

  const subject = explanation.class === undefined ? 'The score' : `The score of ${explanation.class}`;
  const how = `${methods.get(method.method) ?? method.method}${method.estimate ? ', an estimate' : ''}`;
  return card(['Explanation', h('span', { class: `badge ${method.estimate ? 'warning' : ''}` }, how)],
    muted(`${subject} (${method.scale}) starts from a base of ${number(explanation.base)}. `,
      `These inputs take it to ${number(explanation.score)}.`),
    bars('Contributions', items),
    h('div', { class: 'legend' }, key('series-1', 'raises the score'), key('series-0', 'lowers it')));
}

/** @param {Child} label @param {number} value */
const bar = (label, value) => ({ label, value, text: signed(value), colour: value > 0 ? 'series-1' : 'series-0' });
