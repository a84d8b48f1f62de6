import type { JSX } from 'preact';
import { Icon } from '../../components/icon.js';
import { Reference } from '../../components/text.js';
import { moveBetweenLinks } from './arrow-keys.js';
import type { Holding } from './holdings.js';

/** More columns than this get their names written upwards. */
const MOST_LEVEL_COLUMNS = 6;

interface TableProps {
  readonly holdings: readonly Holding[];
  /** Where to learn why a permission is held, or why not. */
  readonly linkFor: (holding: Holding, permission: string) => string;
}

export function Matrix({ holdings, linkFor, permissions }: TableProps & { permissions: string[] }): JSX.Element {
  return (
    <div class="scroll">
      <table class={`matrix ${permissions.length > MOST_LEVEL_COLUMNS ? 'dense' : ''}`} onKeyDown={moveBetweenLinks}>
        <thead>
          <tr>
            <th scope="col">Subject</th>
            {permissions.map((permission) => (
              <th key={permission} scope="col">
                <span>{permission}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {holdings.map((holding, row) => (
            <tr key={holding.subject}>
              <th scope="row">
                <Reference to={holding.subject} />
              </th>
              {permissions.map((permission, column) => {
                const held = holding.permissions.includes(permission);
                const label = `${holding.subject} ${held ? 'holds' : 'lacks'} ${permission}`;
                return (
                  <td key={permission}>
                    <a
                      class={held ? 'held' : 'lacking'}
                      href={linkFor(holding, permission)}
                      tabIndex={row + column === 0 ? 0 : -1}
                      aria-label={label}
                      title={label}
                    >
                      {held && <Icon name="yes" />}
                    </a>
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Reach({ holdings, linkFor }: TableProps): JSX.Element {
  return (
    <table class="reach" onKeyDown={moveBetweenLinks}>
      <thead>
        <tr>
          <th scope="col">Resource</th>
          <th scope="col">Permissions</th>
        </tr>
      </thead>
      <tbody>
        {holdings.map((holding, row) => (
          <tr key={holding.resource}>
            <th scope="row">
              <Reference to={holding.resource} />
            </th>
            <td>
              <div class="chips">
                {holding.permissions.map((permission, column) => (
                  <a key={permission} href={linkFor(holding, permission)} tabIndex={row + column === 0 ? 0 : -1}>
                    {permission}
                  </a>
                ))}
              </div>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
