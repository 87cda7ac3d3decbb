import { ApiError, call, get, useToken } from './client.js';

const key = 'serving.token';
const roles = ['predict', 'read', 'contribute', 'admin'];

/** @type {{ caller: Api.Caller | null }} */
export const session = { caller: null };

/** @param {Api.Role} role */
export const may = role => session.caller !== null && roles.indexOf(session.caller.role) >= roles.indexOf(role);

export async function restoreSession() {
  for (const store of [sessionStorage, localStorage]) {
    const token = store.getItem(key);
    if (token && !session.caller) {
      await identify(token).catch(error => error.status === 401 && store.removeItem(key));
    }
  }
}

/** A token may last for ever, so it is kept only as long as the tab. @param {string} token */
export async function signInWithToken(token) {
  if (!/^[ -~]+$/.test(token)) {
    throw new Error('That is not a token. Paste it alone, with nothing around it.');
  }
  await identify(token);
  sessionStorage.setItem(key, token);
}

/** This token ends with the server or within hours, so other tabs may share it. @param {string} code */
export async function signInWithCode(code) {
  const { token } = await call('POST', '/admin/sign-in', { code });
  await identify(token);
  sessionStorage.removeItem(key);
  localStorage.setItem(key, token);
}

export async function signOut() {
  if (may('read')) {
    // The browser forgets the token even if the server is gone, or has forgotten it first.
    await call('POST', '/admin/sign-out').catch(() => undefined);
  }
  sessionStorage.removeItem(key);
  localStorage.removeItem(key);
  session.caller = null;
  useToken(null);
}

/** @param {string} token */
async function identify(token) {
  useToken(token);
  try {
    session.caller = await get('/admin/caller');
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 403)) {
      useToken(session.caller && (sessionStorage.getItem(key) ?? localStorage.getItem(key)));
      throw error;
    }

    // Only the lowest role may not ask who it is.
    session.caller = { name: 'token', role: 'predict', scoring_is_open: false };
  }
}
