import { SETTINGS, Settings } from '#libs/shared/settings';
import { code, GENERATED, table } from '../markdown.mjs';

export default function settingsReference() {
  const defaults = new Settings();
  const rows = SETTINGS.map(({ variable, property, description }) => [
    code(variable),
    defaults[property] === undefined ? '' : code(defaults[property]),
    description,
  ]);
  const text = `${GENERATED}

# Settings

Settings are environment variables, checked at start. An empty one counts as unset.

${table(['Variable', 'Default', 'Meaning'], rows)}`;
  return [['docs/reference/settings.md', text]];
}
