import { h } from './dom.js';

/** @import { Child } from './dom.js' */

/**
 * @template Row
 * @typedef {{ title: Child, cell: (row: Row) => Child, kind?: string, sorted?: string }} Column
 */

/**
 * A table that scrolls sideways on a narrow screen.
 * @template Row
 * @param {string} label @param {Row[]} rows @param {Column<Row>[]} columns
 */
export const table = (label, rows, columns) => h('div', { class: 'table' }, h('table', { 'aria-label': label },
  h('thead', {}, h('tr', {}, columns.map(column =>
    h('th', { scope: 'col', class: column.kind, 'aria-sort': column.sorted }, column.title)))),
  h('tbody', {}, rows.map(row =>
    h('tr', {}, columns.map(column => h('td', { class: column.kind }, column.cell(row))))))));

/** For screen readers only. @param {string} text */
export const unseen = text => h('span', { class: 'unseen' }, text);
