/** A refusal by the server, or with status 0 a failure to reach it. */
export class ApiError extends Error {
  /** @param {number} status @param {string} body */
  constructor(status, body) {
    const problem = parseProblem(body);
    super(problem.detail ?? problem.message ?? (status === 0
      ? 'The server does not answer. Check that it is running.'
      : `The server answered with status ${status}.`));
    this.status = status;
  }
}

/** @type {string | null} */
let token = null;

/** @param {string | null} secret What every later call sends. */
export function useToken(secret) {
  token = secret;
}

/** Relative to the page, which a proxy may have put under a path of its own. @param {string} route */
export const urlOf = route => new URL(`.${route}`, location.href).href;

/** A template tag that escapes its values. @param {TemplateStringsArray} parts @param {...(string | number)} values */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

/** The query of the values that are given. @param {Record<string, string | number | null | undefined>} values */
export function query(values) {
  const given = Object.entries(values).filter(([, value]) => (value ?? '') !== '');
  return given.length > 0 ? `?${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}` : '';
}

/** @param {string} method @param {string} route @param {object} [body] Sent as JSON. */
export async function request(method, route, body) {
  const headers = { ...authorisation(), ...body && { 'Content-Type': 'application/json' } };
  const response = await fetch(urlOf(route), { method, headers, body: JSON.stringify(body), cache: 'no-store' })
    .catch(() => Promise.reject(new ApiError(0, '')));
  if (!response.ok) {
    throw new ApiError(response.status, await response.text());
  }
  return response;
}

/** @param {string} method @param {string} route @param {object} [body] @returns {Promise<any>} */
export async function call(method, route, body) {
  const response = await request(method, route, body);
  return response.status === 204 ? undefined : response.json();
}

/** @param {string} route */
export const get = route => call('GET', route);

/**
 * Sends a file or a form. Unlike fetch, this can tell how much has gone.
 * @param {string} method @param {string} route @param {Blob | FormData} body
 * @param {(fraction: number) => void} onProgress
 * @returns {Promise<any>}
 */
export async function upload(method, route, body, onProgress) {
  const transfer = new XMLHttpRequest();
  transfer.open(method, urlOf(route));
  Object.entries(authorisation()).forEach(([name, value]) => transfer.setRequestHeader(name, value));
  transfer.upload.addEventListener('progress', event => onProgress(event.loaded / event.total));
  await new Promise((resolve) => {
    transfer.addEventListener('loadend', resolve);
    transfer.send(body);
  });
  if (transfer.status < 200 || transfer.status > 299) {
    throw new ApiError(transfer.status, transfer.responseText);
  }
  return JSON.parse(transfer.responseText);
}

/** @returns {Record<string, string>} */
const authorisation = () => token ? { Authorization: `Bearer ${token}` } : {};

/** @param {string} body @returns {{ detail?: string, message?: string }} */
function parseProblem(body) {
  try {
    return JSON.parse(body) ?? {};
  } catch {
    return {};
  }
}
