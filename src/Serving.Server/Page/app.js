import { restoreSession } from './api/session.js';
import { listModels } from './models/list.js';
import { showModel } from './models/model.js';
import { uploadModel } from './models/upload.js';
import { compareRuns } from './runs/compare.js';
import { listRuns } from './runs/list.js';
import { showRun } from './runs/run.js';
import { drawHeader } from './shell/header.js';
import { startRouter } from './shell/router.js';
import { askForToken, redeemLink } from './shell/sign-in.js';
import { train } from './training/train.js';

await restoreSession();
const refusal = await redeemLink();
startRouter(
  [
    [/^(?:models)?$/, listModels],
    [/^models\/([^/]+)(?:\/(try|drift|history))?$/, showModel],
    [/^runs$/, listRuns],
    [/^runs\/compare$/, compareRuns],
    [/^runs\/([^/]+)$/, showRun],
    [/^train$/, train],
    [/^upload$/, uploadModel],
  ],
  drawHeader);
if (refusal) {
  askForToken(refusal);
}

// A link that is pasted into an open tab changes only the fragment, and loads nothing.
addEventListener('hashchange', () => location.hash.startsWith('#code=') && location.reload());

// A file that misses its drop zone must not replace the page.
addEventListener('dragover', event => event.preventDefault());
addEventListener('drop', event => event.dataTransfer?.files.length && event.preventDefault());
