import { listArtifacts, readArtifact } from '../api/tracking.js';
import { remember } from '../shell/router.js';
import { bytes } from '../text/format.js';
import { fill, h } from '../ui/dom.js';
import { download } from '../ui/download.js';
import { failure, orFailure } from '../ui/failure.js';
import { button, card, muted, stack } from '../ui/parts.js';
import { preview } from './preview.js';

/** @import { Run } from '../api/tracking.js' */

const mostShownBytes = 20_000_000;

/** A tree of the run's files, beside the one that is open. @param {Run} run @param {string | null} linked */
export async function artifactsCard(run, linked) {
  const pane = stack(muted('Choose a file.'));
  const wanted = linked ?? 'report.html';
  let latest = 0;

  /** @param {Api.Artifact} file @param {HTMLElement} item */
  async function open({ path, file_size: size = 0 }, item) {
    const turn = ++latest;
    const name = nameOf(path);
    const save = () => readArtifact(run, path).then(blob => download(name, blob), error => pane.append(failure(error)));
    item.closest('.files')?.querySelector('[aria-current]')?.removeAttribute('aria-current');
    item.ariaCurrent = 'true';
    const content = size > mostShownBytes
      ? muted('It is too large to show here.')
      : await orFailure(readArtifact(run, path).then(blob => preview(name, blob)));
    if (turn === latest) {
      const title = h('p', {}, h('strong', {}, path), h('span', { class: 'muted' }, ` · ${bytes(size)}`));
      fill(pane, h('div', { class: 'row spread' }, title, button('Download', save, 'small')), content);
    }
  }

  /** @param {Api.Artifact} file */
  async function fileItem(file) {
    const item = h('button', { type: 'button', onclick }, nameOf(file.path));
    function onclick() {
      remember({ file: file.path });
      open(file, item);
    }
    if (file.path === wanted) {
      await open(file, item);
    }
    return item;
  }

  /** A folder is listed when it is first opened. @param {Api.Artifact} folder */
  async function folderItem({ path }) {
    const isOpen = wanted.startsWith(`${path}/`);
    const content = h('div', {}, isOpen && await list(path));
    const ontoggle = async () => content.hasChildNodes() || fill(content, await orFailure(list(path)));
    return h('details', { open: isOpen, ontoggle }, h('summary', {}, nameOf(path)), content);
  }

  /** @param {string} folder @returns {Promise<HTMLElement[]>} */
  async function list(folder) {
    const entries = (await listArtifacts(run, folder)).sort((one, other) => Number(other.is_dir) - Number(one.is_dir));
    return Promise.all(entries.map(entry => entry.is_dir ? folderItem(entry) : fileItem(entry)));
  }

  const items = await list('');
  return card('Artifacts', items.length === 0
    ? muted('This run has no files.')
    : h('div', { class: 'browser' }, h('div', { class: 'files' }, items), pane));
}

/** @param {string} path */
const nameOf = path => path.slice(path.lastIndexOf('/') + 1);
