/** For a POSIX shell, where nothing is special between single quotes. @param {string} text */
const quote = text => `'${text.replaceAll('\'', String.raw`'\''`)}'`;

/** It names a variable for the token, so that it can be shared. @param {string} url @param {object} body */
export const curl = (url, body, /** @type {boolean} */ needsToken) => [
  `curl ${url.includes('[') ? '--globoff ' : ''}${quote(url)}`,
  ...needsToken ? ['-H "Authorization: Bearer $TOKEN"'] : [],
  `-H ${quote('Content-Type: application/json')}`,
  `-d ${quote(JSON.stringify(body))}`,
].join(' \\\n  ');
