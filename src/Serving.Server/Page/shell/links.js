import { path, query } from '../api/client.js';

/** @param {string} name @param {string} [tab] @param {number} [version] */
export const modelLink = (name, tab, version) => path`#/models/${name}` + (tab ? `/${tab}` : '') + query({ version });

/** @param {string} id @param {string} [file] */
export const runLink = (id, file) => path`#/runs/${id}` + query({ file });

/** @param {string[]} ids */
export const compareLink = ids => `#/runs/compare?runs=${ids.map(encodeURIComponent).join(',')}`;

/** @param {string} model */
export const trainLink = model => `#/train${query({ model })}`;

/** @param {string} model */
export const uploadLink = model => `#/upload${query({ model })}`;
