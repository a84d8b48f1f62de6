import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../test/support/server.mjs';
import { readCommandFile } from './command-file.js';

const commands = [
  { type: 'RegisterUser', user: 'josé' },
  { type: 'RegisterUser', user: '007' },
];
const lines = commands.map((command) => JSON.stringify(command));
const yaml = '- { type: RegisterUser, user: josé }\n- type: RegisterUser\n  user: 007\n';

function read(content: string | Buffer) {
  const path = join(scratchFolder(), 'commands');
  writeFileSync(path, content);
  return readCommandFile(path);
}

test.each([
  ['a JSON list', JSON.stringify(commands, null, 2)],
  ['JSON Lines with empty rows and CRLF', `\r\n${lines.join('\r\n\r\n')}\r\n`],
  ['YAML, where 007 stays text', yaml],
  ['several YAML documents', `---\ntype: RegisterUser\nuser: josé\n---\ntype: RegisterUser\nuser: 007\n---\n`],
  ['a Markdown fence', '```yaml\n' + yaml + '```\n'],
  ['JSON under a comment', `// new users\n${JSON.stringify(commands)}`],
  ['JSON Lines with comments and commas', `// new users\n${lines.join(',\n')},\n`],
  ['UTF-8 with a byte-order mark', `\uFEFF${lines.join('\n')}`],
  ['UTF-16 with a byte-order mark', Buffer.from(`\uFEFF${yaml}`, 'utf16le')],
  ['big-endian UTF-16 without one', Buffer.from(yaml, 'utf16le').swap16()],
])('reads %s', async (_, content) => {
  expect(await read(content)).toEqual({ commands });
});

test('reads a whole request', async () => {
  const request = { tenant: 'demo', actor: 'user:rosa', commands };
  expect(await read(JSON.stringify(request))).toEqual(request);
});

test.each([
  ['a code page', Buffer.from(`\n${yaml}`, 'latin1'), 'line 2: not valid UTF-8; save it as UTF-8'],
  ['a broken line', `${lines[0]}\n\n{"type": \n`, 'line 3: not JSON'],
  ['broken YAML', '- type: [RegisterUser\n- x', 'line 2'],
  ['a no-break space', 'tenant:\u00A0demo\ncommands: []', 'line 1 has a no-break space'],
  ['a value that is a comment', '- type: AssignOrganizationRole\n  unit: #12', '"unit" has no value at line 2'],
  ['a repeated field', '- { type: RegisterUser, user: a, user: b }', 'must be unique'],
  ['a field repeated by an alias', '- { type: RegisterUser, &key user: a, *key : b }', 'line 1, which repeats "user"'],
  ['a key that is a list', '- { type: RegisterUser, [user]: a }', 'the key at line 1 must be text'],
  [
    'a repeated key in JSON',
    `{"actor": "user:a",\n"actor": "user:b",\n"commands": [${lines[0]}]}`,
    '"actor" twice in one object (line 2)',
  ],
  [
    'a repeated key in JSON Lines',
    `${lines[0]}\n{"user": "a", "us\\u0065r": "b"}\n`,
    'line 2 has the key "user" twice',
  ],
  ['a misspelt actor', JSON.stringify({ acter: 'user:a', commands }), 'unknown field "acter"'],
  ['nothing', '# no commands yet\n', 'holds no commands'],
])('names the cause for %s', async (_, content, message) => {
  await expect(read(content)).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringContaining(message),
  });
});
