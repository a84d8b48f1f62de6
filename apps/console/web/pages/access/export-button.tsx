import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useLifetime } from '../../api/use-load.js';
import { Icon } from '../../components/icon.js';
import { Failure } from '../../components/states.js';
import { useSession } from '../../session/session.js';
import { count } from '../../words.js';
import { BYTE_ORDER_MARK, csvLine } from './csv.js';
import type { Holding } from './holdings.js';
import type { Review } from './review.js';

const COLUMNS = ['tenant', 'subject', 'permission', 'resource', 'as_of'];

interface ExportProps {
  readonly review: Review;
  readonly open: (signal: AbortSignal) => AsyncIterable<Holding>;
}

function save(lines: string[], name: string): void {
  const href = URL.createObjectURL(new Blob(lines, { type: 'text/csv;charset=utf-8' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Reads everything anew, whatever is on the screen. A file is saved only once it is complete. */
export function ExportButton({ review: { about, at }, open }: ExportProps): JSX.Element {
  const { tenant } = useSession();
  const signal = useLifetime();
  const [{ grants, running, error }, setState] = useState<{ grants?: number; running?: true; error?: unknown }>({});

  const write = async (): Promise<void> => {
    const now = new Date().toISOString();
    const lines = [BYTE_ORDER_MARK + csvLine(COLUMNS)];
    let shown = 0;
    for await (const { subject, resource, permissions } of open(signal)) {
      for (const permission of permissions) lines.push(csvLine([tenant, subject, permission, resource, at || now]));
      if (lines.length > shown + 1000) setState({ running: true, grants: (shown = lines.length - 1) });
    }
    save(lines, `access-${tenant}-${about.slice(0, 80)}-${at || now.slice(0, 10)}.csv`.replace(/[^\w.-]+/g, '-'));
    setState({ grants: lines.length - 1 });
  };
  const start = (): void => {
    if (running) return;
    setState({ running: true });
    write().catch((error: unknown) => setState({ error }));
  };

  return (
    <>
      <button onClick={start} aria-disabled={running}>
        {running ? <span class="spinner" /> : <Icon name="download" />} Export CSV
      </button>
      <span class="muted small export-status" role="status">
        {grants !== undefined && `${running ? 'Read' : 'Exported all'} ${count(grants, 'grant')}`}
        {error !== undefined && 'No file was saved'}
      </span>
      {error !== undefined && <Failure error={error} retry={start} />}
    </>
  );
}
