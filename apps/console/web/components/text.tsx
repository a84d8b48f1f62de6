import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { typeAndId } from '../words.js';
import { Icon } from './icon.js';

/** A `type:id`. It is isolated, so that a right-to-left id cannot rearrange the words around it. */
export function Reference({ to, href }: { to: string; href?: string }): JSX.Element {
  const [type, id] = typeAndId(to);
  const text = (
    <bdi class="reference">
      {type && <span class="type">{type}:</span>}
      {id}
    </bdi>
  );
  return href ? <a href={href}>{text}</a> : text;
}

const LOCAL_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'long' });

export function Time({ iso }: { iso: string }): JSX.Element {
  return (
    <time dateTime={iso} title={iso}>
      {LOCAL_TIME.format(new Date(iso))}
    </time>
  );
}

const LOCAL_DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const LOCAL_MINUTE = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export const dayOf = (time: number): string => LOCAL_DAY.format(time);

/** A start or an end, to the minute. Midnight is spelled out, since "until 1 July" could be read to include that day. */
export function Instant({ iso }: { iso: string }): JSX.Element {
  return (
    <time dateTime={iso} title={iso}>
      {LOCAL_MINUTE.format(new Date(iso))}
    </time>
  );
}

export function Heading({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="heading">
      <h1>{title}</h1>
      <p class="muted">{children}</p>
    </div>
  );
}

/** Browsers offer the clipboard only over HTTPS and on loopback; elsewhere the address bar has the same link. */
export function CopyLink(): JSX.Element | null {
  const [outcome, setOutcome] = useState('');
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(''), 3000);
    return () => clearTimeout(timer);
  }, [outcome]);
  const copy = (): void => {
    navigator.clipboard.writeText(location.href).then(
      () => setOutcome('Copied'),
      () => setOutcome('Copy it from the address bar'),
    );
  };
  if (!isSecureContext) return null;
  return (
    <button onClick={copy}>
      <Icon name="link" /> <span aria-live="polite">{outcome || 'Copy link'}</span>
    </button>
  );
}
