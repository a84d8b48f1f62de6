import { SETTINGS, Settings } from '#libs/shared/settings';
import type { GeneratedFile } from '../generator.mjs';
import { code, GENERATED, table } from '../markdown.mjs';

export default function settingsReference(): GeneratedFile[] {
  const defaults = new Settings();
  const rows = SETTINGS.map(({ variable, property, description }) => [
    code(variable),
    defaults[property] === undefined ? '' : code(String(defaults[property])),
    description,
  ]);
  const text = `${GENERATED}

# Settings

Settings are environment variables, checked at start. An empty one counts as unset.

${table(['Variable', 'Default', 'Meaning'], rows)}`;
  return [['docs/reference/settings.md', text]];
}
