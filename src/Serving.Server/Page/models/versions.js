import { modelLink, runLink } from '../shell/links.js';
import { h } from '../ui/dom.js';
import { badge, button, card, muted, row, time } from '../ui/parts.js';
import { table, unseen } from '../ui/table.js';
import { move, promote } from './promotion.js';

/** @param {import('./model.js').ModelVisit} visit */
export const versionsCard = ({ name, versions }) => card('Versions', table('Versions', versions, [
  {
    title: 'Version',
    cell: ({ version }) => h('a', { href: modelLink(name, 'try', version) }, h('strong', {}, `v${version}`)),
  },
  { title: 'Stage', cell: ({ stage }) => badge(stage) },
  { title: 'About', cell: about, kind: 'prose' },
  { title: 'Registered', cell: version => [time(version.created_at), muted(version.created_by)], kind: 'whole' },
  { title: 'Run', cell: ({ run_id: id }) => id && h('a', { href: runLink(id) }, h('code', {}, id.slice(0, 8))) },
  { title: unseen('Actions'), cell: actions, kind: 'buttons' },
]));

/** @param {Api.Version} version */
const about = ({ description, why_unservable: whyUnservable, aliases, tags }) => [
  description && h('p', {}, description),
  whyUnservable && h('p', { class: 'toned warning' }, whyUnservable),
  row(
    aliases.map(alias => h('span', { class: 'badge accent' }, `@${alias}`)),
    Object.entries(tags).filter(([key]) => key !== 'job')
      .map(([key, value]) => h('span', { class: 'tag' }, `${key}: ${value}`))),
];

/** @param {Api.Version} version */
function actions(version) {
  const canServe = !version.why_unservable && version.stage !== 'Production';
  return row(
    canServe && button('Promote', () => promote(version.model, version.version), 'small'),
    canServe && version.stage !== 'Staging' && button('Stage', () => move(version, 'Staging'), 'small quiet'),
    version.stage !== 'Archived' && button('Archive', () => move(version, 'Archived'), 'small quiet'));
}
