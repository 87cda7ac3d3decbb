import { absent, duration, number, percent, plural, signed } from '../text/format.js';
import { byInterest, direction, parseMetric } from '../text/metrics.js';
import { h } from '../ui/dom.js';
import { badge, card, columns, figures, muted, notice, stack } from '../ui/parts.js';
import { table, unseen } from '../ui/table.js';

/** @import { Child } from '../ui/dom.js' */

/** Is it better, and what changes for callers? @param {Api.Comparison} comparison @param {Child} consent */
export function compare({ candidate, production, changes, shadow }, consent) {
  const isShadowed = shadow && shadow.staging === candidate.version;
  return columns(
    stack(
      card('Schema changes', production ? schemaChanges(changes) : muted('There is no version to replace.'), consent),
      card('Shadow results', isShadowed
        ? shadowResults(shadow)
        : muted('None. A shadow compares the Staging version with Production on live requests.'))),
    card('Metrics', metrics(candidate, production)));
}

/** @param {Api.Shadow} shadow */
export function shadowResults(shadow) {
  const { requests, agreement, production_seconds: production, staging_seconds: staging } = shadow;
  const mirrored = requests + shadow.failed_requests;
  return [
    shadow.message && muted(shadow.message),
    agreement !== undefined && figures(
      ['Agreement', percent(agreement)],
      ['Mean difference', number(shadow.mean_difference, 3)],
      ['Largest', number(shadow.largest_difference, 3)]),
    production && staging && table('Scoring time', [{ ...production, version: shadow.production },
      { ...staging, version: shadow.staging }], [
      { title: 'Scoring time', cell: side => `v${side.version}` },
      { title: 'Mean', cell: side => duration(side.mean), kind: 'number' },
      { title: 'Median', cell: side => duration(side.p50), kind: 'number' },
      { title: 'p99', cell: side => duration(side.p99), kind: 'number' },
    ]),
    shadow.failed_requests + shadow.failed_rows > 0
    && notice('warning', `Staging failed on ${plural(shadow.failed_rows, 'row')}. ${shadow.last_failure ?? ''}`),
    mirrored + shadow.dropped > 0 && h('p', { class: 'hint' },
      `From ${plural(shadow.rows + shadow.failed_rows, 'row')} in ${plural(mirrored, 'request')}.`,
      shadow.dropped > 0 && ` Another ${plural(shadow.dropped, 'request')} found the queue full or Staging loading.`),
  ];
}

/** @param {Api.Comparison['changes']} changes */
const schemaChanges = changes => changes.length === 0
  ? h('p', { class: 'toned good' }, 'None. Callers send and get the same as now.')
  : h('ul', { class: 'list' }, changes.map(({ breaking, message }) =>
      h('li', {}, h('p', {}, breaking && [badge('breaking'), ' '], message))));

/** @param {Api.Side} candidate @param {Api.Side | undefined} production */
function metrics(candidate, production) {
  const [before, after] = [production, candidate].map(side => new Map(Object.entries(side?.metrics ?? {})));
  const names = [...new Set([...before.keys(), ...after.keys()])].sort(byInterest);
  if (names.length === 0) {
    return muted('None were recorded. An imported version has no run.');
  }

  const tableOf = (/** @type {string[]} */ some) => table('Metrics', some, [
    { title: 'Metric', cell: name => name },
    { title: production ? `v${production.version}, now` : '', cell: name => number(before.get(name)), kind: 'number' },
    { title: `v${candidate.version}`, cell: name => number(after.get(name)), kind: 'number' },
    { title: 'Change', cell: name => change(name, before.get(name), after.get(name)), kind: 'number' },
  ]);
  const first = names.filter(name => parseMetric(name).split === parseMetric(names[0]).split);
  const rest = names.filter(name => !first.includes(name));
  return [
    tableOf(first),
    rest.length > 0 && h('details', {}, h('summary', {}, plural(rest.length, 'more metric')), tableOf(rest)),
    h('p', { class: 'hint' }, 'Each version was measured on its own run’s rows, which may differ.'),
  ];
}

/** @param {string} name @param {number | undefined} before @param {number | undefined} after */
function change(name, before, after) {
  const difference = Number(after) - Number(before);
  if (!Number.isFinite(difference)) {
    return absent;
  }
  const verdict = Math.sign(difference * direction(name));
  const [tone, word] = [['bad', ', worse'], ['', ''], ['good', ', better']][verdict + 1];
  return h('span', { class: `toned ${tone}` }, signed(difference), unseen(word));
}
