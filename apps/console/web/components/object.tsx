import type { JSX } from 'preact';
import { type Session, useSession } from '../session/session.js';
import { linkTo } from '../shell/route.js';
import { capitalized, spaced, typeAndId } from '../words.js';
import { Icon, type IconName } from './icon.js';
import { Reference } from './text.js';

/** Undefined for what is stored nowhere, such as a guest. A person's page is their user's. */
export function pageOf(reference: string, { tenant, types }: Session): string | undefined {
  const about = reference.replace(/^person:/, 'user:');
  const [type] = typeAndId(about);
  return types.some(({ name, listed }) => listed && name === type) ? linkTo('object', { tenant, about }) : undefined;
}

export function ObjectLink({ to }: { to: string }): JSX.Element {
  return <Reference to={to} href={pageOf(to, useSession())} />;
}

const ICONS: [IconName, string[]][] = [
  ['person', ['user']],
  ['people', ['group', 'team', 'tag']],
  ['building', ['tenant', 'unit']],
  ['folder', ['folder', 'curriculum']],
  ['book', ['course', 'studio_course', 'module', 'tutorial', 'lesson']],
];

export function TypeIcon({ type }: { type: string }): JSX.Element {
  return <Icon name={ICONS.find(([, types]) => types.includes(type))?.[0] ?? 'thing'} />;
}

const TONES = {
  good: ['active', 'published', 'approved'],
  warn: ['pending', 'review', 'in_review', 'expired'],
  bad: ['deactivated', 'suspended', 'trash'],
};

/** The status of an object, or the state of a grant. */
export function Status({ status }: { status: string }): JSX.Element | null {
  const [tone = ''] = Object.entries(TONES).find(([, statuses]) => statuses.includes(status)) ?? [];
  return status ? <span class={`badge status ${tone}`}>{capitalized(spaced(status))}</span> : null;
}
