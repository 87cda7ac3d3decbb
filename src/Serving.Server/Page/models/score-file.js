import { upload } from '../api/client.js';
import { readPlainCsv, writeCsv } from '../text/csv.js';
import { number, plural } from '../text/format.js';
import { fill, h } from '../ui/dom.js';
import { download } from '../ui/download.js';
import { failure } from '../ui/failure.js';
import { dropZone } from '../ui/forms.js';
import { button, card, notice, row, stack } from '../ui/parts.js';
import { table } from '../ui/table.js';
import { columnsOf } from './outputs.js';

const previewRows = 5;

/** @param {Api.Description} model @param {string} route Where to post, with a query. */
export function scoreFileCard(model, route) {
  const results = stack();
  let latest = 0;

  /** @param {File} file */
  async function onFile(file) {
    const turn = ++latest;
    fill(results, h('progress', { 'aria-label': 'Scoring' }));
    const content = await scoreFile(model, route, file).catch(failure);
    if (turn === latest) {
      fill(results, content);
    }
  }

  const zone = dropZone('Drop a CSV file, or choose one', 'It needs a header that names the inputs.', onFile);
  return card('Score a file', zone.element, results);
}

/** @param {Api.Description} model @param {string} route @param {File} file */
async function scoreFile(model, route, file) {
  // Windows labels a CSV file as Excel's, so the server is left to tell by the content.
  const body = file.slice(0, file.size, 'application/octet-stream');

  /** @type {Api.Scores} */
  const { predictions, warnings = [] } = await upload('POST', `${route}&on_error=null`, body, () => undefined);
  const failures = predictions.filter(({ error }) => error);
  const columns = columnsOf(model, predictions);
  const titles = columns.map(({ title }) => title);

  /** @param {Api.Prediction} scored */
  const cellsOf = scored => columns.map(({ cellOf }) => cellOf(scored));

  // Scores go beside the file's own cells only if both sides have plainly read the same rows.
  const plain = await readPlainCsv(file);
  const source = plain?.length === predictions.length + 1 ? plain : null;
  const save = () => download(`${file.name.replace(/\.\w+$/, '')}-scores.csv`, writeCsv([
    [...source?.[0] ?? ['row'], ...titles, 'error'],
    ...predictions.map((scored, index) => [...source?.[index + 1] ?? [index + 1], ...cellsOf(scored), scored.error]),
  ]));
  return [
    warnings.map(warning => notice('warning', warning)),
    failures.length > 0 && notice('warning', `${plural(failures.length, 'row')} got no score. ${failures[0].error}`),
    table('First scores', [...predictions.slice(0, previewRows).map(cellsOf).entries()], [
      { title: 'row', cell: ([index]) => index + 1 },
      ...titles.map((title, column) => ({
        title,
        kind: 'number',
        cell: (/** @type {[number, (Api.Cell | undefined)[]]} */ [, cells]) => show(cells[column]),
      })),
    ]),
    row(button(`Download ${plural(predictions.length, 'row')}`, save, 'primary'),
      h('span', { class: 'hint' }, source ? 'With the file’s own columns.' : 'Scores alone, in the file’s order.')),
  ];
}

/** @param {Api.Cell | undefined} cell */
const show = cell => typeof cell === 'number' ? number(cell) : String(cell ?? '');
