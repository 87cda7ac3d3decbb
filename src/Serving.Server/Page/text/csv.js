const separators = [',', ';', '\t', '|'];

/** With a byte-order mark, by which spreadsheets know UTF-8. @param {(Api.Cell | undefined)[][]} rows */
export const writeCsv = rows => `\uFEFF${rows.map(cells => `${cells.map(writeCell).join(',')}\r\n`).join('')}`;

/**
 * Reads a plain file: UTF-8, a header first, and rows as wide as it. The server reads far more, so this is only for
 * conveniences that can be done without.
 * @param {Blob} file @param {number} [mostBytes] Reads only the rows that end within these.
 * @returns {Promise<string[][] | null>} Null for any other file.
 */
export async function readPlainCsv(file, mostBytes = file.size) {
  const isCut = mostBytes < file.size;
  const content = await file.slice(0, mostBytes).arrayBuffer();
  let text;
  try {
    text = new TextDecoder('utf-8', { fatal: true }).decode(content, { stream: isCut });
  } catch {
    return null;
  }
  if (/^\s*[[{]|\0/.test(text)) {
    return null;
  }

  const header = text.replace(/^[\r\n]+/, '').split(/[\r\n]/, 1)[0].replace(/"[^"]*"/g, '');
  const separator = separators.reduce((best, other) =>
    header.split(other).length > header.split(best).length ? other : best);
  const rows = split(text, separator).slice(0, isCut ? -1 : undefined);
  return rows.length > 0 && rows.every(cells => cells.length === rows[0].length) ? rows : null;
}

/** Text that a spreadsheet would run gets an apostrophe, as in the command line's files. */
function writeCell(/** @type {Api.Cell | undefined} */ value) {
  const text = String(value ?? '');
  const isFormula = typeof value === 'string' && /^\s*[=@+-]/.test(text) && !/^[+-]([\d.,]+(e[+-]?\d+)?)?$/i.test(text);
  const safe = isFormula ? `'${text}` : text;
  return isFormula || /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Leaves out blank lines. @param {string} text @param {string} separator */
function split(text, separator) {
  const cell = new RegExp(`(?:"([^"]*(?:""[^"]*)*)"|([^${separator}\r\n]*))([${separator}]|[\r\n]+|$)`, 'gy');
  const rows = [];
  let cells = [];
  for (const [whole, quoted, bare, end] of text.replace(/^[\r\n]+/, '').matchAll(cell)) {
    if (whole === '' && cells.length === 0) {
      break;
    }
    cells.push(bare ?? quoted.replaceAll('""', '"'));
    if (end !== separator) {
      rows.push(cells);
      cells = [];
    }
  }
  return rows;
}
