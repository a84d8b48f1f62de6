import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { bulk, DAY, delta, edited, type Files, folderOf, SCHOOL, zipOf } from '../../../../../test/support/roster.js';
import { Findings } from '../findings.js';
import { type ReadOptions, readRoster } from './read-roster.js';

const USERS = [
  'sourcedId,status,dateLastModified,enabledUser,orgSourcedIds,role,givenName,email,password',
  'zoé,,,true,"north,south",teacher,Secret,secret@school.example,',
  '007,,,false,north,student,Sécret,,secret',
].join('\n');

async function read(input: Files | string, options: Partial<ReadOptions> = {}) {
  const findings = new Findings();
  const path = typeof input === 'string' ? input : folderOf(input);
  const roster = await readRoster(
    path,
    { now: new Date(`${DAY}T12:00Z`), asOf: DAY, maxBytes: 2 ** 20, ...options },
    findings,
  );
  return { ...roster, skipped: findings.skipped.list(), warnings: findings.warnings.list() };
}

const eachLine = (change: (line: string) => string) => USERS.split('\n').map(change).join('\n');
const delimited = (delimiter: string) => USERS.replace(/,(?!south)/g, delimiter);

describe('a file as people save it', () => {
  test.each<[string, string | Buffer, Partial<ReadOptions>?]>([
    ['as it should be', USERS],
    ['with a byte-order mark and CRLF', `\uFEFF${USERS.replaceAll('\n', '\r\n')}\r\n`],
    ['with mixed line ends', USERS.replace('\n', '\r')],
    ['in UTF-16 with tabs', iconv.encode(delimited('\t'), 'utf-16')],
    ['in UTF-16 without a mark', iconv.encode(USERS, 'utf-16be')],
    ['in a code page that is named', iconv.encode(USERS, 'macroman'), { encoding: 'macroman' }],
    [
      'with bad bytes only in a name',
      Buffer.from(Buffer.from(USERS).toString('latin1').replace('Ã©c', 'é\0'), 'latin1'),
    ],
    ['with decomposed accents', USERS.normalize('NFD')],
    ['with semicolons under a sep line', `sep=;\n${delimited(';')}`],
    ['with spaces around cells', delimited(', ').replace('007', '007\u00A0')],
    ['under a title', `Users, "all of them\n\n${USERS}`],
    ['in a fence', '```csv\n' + USERS + '\n```'],
    ['with empty rows and a repeated header', `${USERS}\n\n,,,,\n${USERS.split('\n')[0]}\n\x1a`],
    [
      'in other letter cases',
      USERS.replace('sourcedId', 'Sourced ID').replace('false', 'FALSE').replace('teacher', 'Teacher'),
    ],
    ['with a misspelt column', USERS.replace('enabledUser', 'enableUser')],
    ['with another column first', eachLine((line) => `x,${line}`)],
    ['with long and short rows', USERS.replace('example,', 'example,,').replace(',,secret', '\n')],
    ['with a quote in a name', USERS.replace('Secret', 'Se "c" ret')],
    ['with a line break in a name', USERS.replace('Secret', '"Se\ncret"')],
    ['with an id guarded for a spreadsheet', USERS.replace('007', '="007"')],
    ['with a user listed once per school', `${USERS.replace('"north,south"', 'north')}\nzoé,,,true,south,teacher,,,`],
  ])('%s', async (_, content, options = {}) => {
    const { users, skipped } = await read({ 'Users.CSV': content }, options);
    expect(skipped).toEqual([]);
    expect(users.mode).toBe('bulk');
    expect(users.rows.map((row) => ({ ...row, line: undefined }))).toEqual([
      { id: 'zoé', deleted: false, enabled: true, role: 'teacher', orgs: ['north', 'south'] },
      { id: '007', deleted: false, enabled: false, role: 'student', orgs: ['north'] },
    ]);
  });

  test.each([
    ['an unquoted comma', 'ada,,,true,north,student,Secret,Jr,,secret', 'more cells than the header'],
    ['an unquoted list', 'ada,,,true,north,south,student,Secret,secret,', 'do not line up'],
    ['half of a broken line', 'Secret,,', 'only one cell'],
    ['a footer', 'Exported by Secret', 'only one cell'],
    ['a stray quote', 'ada,,,true,north,student,"Secret,,\nben,,,true,north,student,Secret",,', 'a stray quote'],
    ['an unknown status', 'ada,secret,,true,north,student,,,', 'status is not'],
    ['an unknown flag', 'ada,,,secret,north,student,,,', 'enabledUser is not'],
    ['a rounded id', '2.55901E+11,,,true,north,student,,,', 'decimal number'],
    ['no id', ',,,true,north,student,Secret,,', 'sourcedId must not be empty'],
  ])('%s is skipped by file and line, without a word of its content', async (_, row, message) => {
    const result = await read({ 'users.csv': `Title\n${USERS.replace('Secret', '"a\r\nb"')}\n\n${row}\n` });
    expect(result.skipped).toEqual([{ file: 'users.csv', lines: [7], message: expect.stringContaining(message) }]);
    expect(result.users.rows).toHaveLength(2);
    expect(JSON.stringify([result.skipped, result.warnings, result.users.rows])).not.toMatch(/secret/i);
  });

  test('rows that contradict each other are both skipped', async () => {
    const { users, skipped } = await read({ 'users.csv': `${USERS}\n007,,,true,north,student,,,` });
    expect(users.rows.map(({ id }) => id)).toEqual(['zoé']);
    expect(skipped).toMatchObject([{ lines: [3, 4] }]);
  });
});

describe('a package', () => {
  const within = (folder: string, content: Files) =>
    Object.fromEntries(Object.entries(content).map(([name, bytes]) => [`${folder}/${name}`, bytes]));

  test('reads the same from a zip, under an enclosing folder and beside clutter', async () => {
    const content = {
      ...within('Export', bulk(SCHOOL)),
      '__MACOSX/Export/users.csv': 'x',
      'Export/old/users.csv': 'x',
    };
    const plain = await read(bulk(SCHOOL));
    expect(plain.enrollments.rows).toHaveLength(6);
    expect(await read(await zipOf(content))).toEqual(plain);
    expect(await read(content)).toEqual(plain);
  });

  test.each(['$1_20270309', '2027-03-09T0100Z-$1', 'hill_$1', 'Hill School $1 (2)'])(
    'is found with files named %s',
    async (pattern) => {
      const renamed = Object.entries(bulk(SCHOOL)).map(([name, text]) => [name.replace(/^(\w+)/, pattern), text]);
      const { users, enrollments, warnings } = await read({
        ...Object.fromEntries(renamed),
        'userProfiles_1.csv': 'x',
      });
      expect([users.rows.length, enrollments.rows.length, warnings]).toEqual([5, 6, []]);
    },
  );

  test('leaves out, with a warning, a file that only resembles those beside it', async () => {
    const { roles, users, warnings } = await read({ ...bulk(SCHOOL), 'users_old.csv': 'x', 'app_roles.csv': 'x' });
    expect([roles.mode, users.file]).toEqual(['absent', 'users.csv']);
    expect(warnings.map(({ file }) => file)).toEqual(['users_old.csv', 'app_roles.csv']);
  });

  test.each<[string, Files, string]>([
    ['two rosters', { ...within('a', bulk(SCHOOL)), ...within('b', bulk(SCHOOL)) }, 'several rosters'],
    ['two files of one name', { 'users.csv': USERS, 'users.txt': USERS }, 'holds both'],
    ['two dated files', { 'users_0308.csv': USERS, 'users_0309.csv': USERS }, 'holds both'],
    ['no roster', { 'notes.txt': 'x' }, 'not a OneRoster package'],
    ['School Data Sync', { 'classes.csv': 'sourcedId,orgSourcedId,title,sessionSourcedIds' }, 'School Data Sync v2'],
    ['Canvas', { 'users.csv': 'user_id,login_id,status\n1,secret,active' }, 'Canvas'],
    ['Clever', { 'schools.csv': '', 'sections.csv': '', 'students.csv': '', 'enrollments.csv': '' }, 'Clever'],
    ['a workbook', { 'orgs.csv': '', 'users.xlsx': '' }, 'save it as users.csv'],
    ['JSON', { 'users.csv': '{"users": []}' }, 'JSON'],
    ['a later version', { 'manifest.csv': 'propertyName,value\noneroster.version,2.0' }, 'line 2: only OneRoster'],
    ['no header', { 'users.csv': USERS.slice(USERS.indexOf('\n')) }, 'no header row'],
    ['a missing column', { 'users.csv': USERS.replace('role', 'kind') }, 'no column role'],
    ['a repeated column', { 'users.csv': USERS.replace('email', 'role') }, 'two role columns'],
    ['an id in a code page', { 'users.csv': Buffer.from(USERS, 'latin1') }, 'line 2: sourcedId is not valid text'],
    ['an open quote', { 'users.csv': USERS.replace('Sécret', '"Secret') }, 'line 3: a quote is never closed'],
    ['an endless row', { 'users.csv': USERS + 'secret'.repeat(50_000) }, 'over 256 KiB'],
    ['too much', { 'users.csv': '\n'.repeat(2 ** 20 + 1) }, 'unpacks to over 1 MiB'],
  ])('with %s is refused by name', async (_, content, message) => {
    const error = await read(await zipOf(content)).catch((it) => it);
    expect(error.message).toContain(message);
    expect(error.message).not.toMatch(/secret/i);
  });

  test('that is damaged, understates its size or is no zip is refused', async () => {
    const tampered = async (compress: boolean, change: (bytes: Buffer) => unknown) => {
      const path = await zipOf({ 'users.csv': USERS }, compress);
      const bytes = readFileSync(path);
      change(bytes);
      writeFileSync(path, bytes);
      return read(path);
    };
    await expect(tampered(false, (bytes) => bytes.write('true ', bytes.indexOf('false')))).rejects.toThrow('checksum');
    const understate = (bytes: Buffer) => bytes.writeUInt32LE(10, bytes.lastIndexOf('PK\x01\x02') + 24);
    await expect(tampered(true, understate)).rejects.toThrow('too many bytes');
    await expect(read(join(folderOf({ 'users.csv': USERS }), 'users.csv'))).rejects.toThrow('is not a zip file');
  });
});

describe('bulk or delta', () => {
  const manifest = (mode: string) => ({ 'manifest.csv': `propertyName,value\nfile.users,${mode}` });
  const changes = delta({ users: SCHOOL.users });

  test.each<[string, Files, string, boolean]>([
    ['rows with a status and a time', { ...manifest('bulk'), ...changes }, 'delta', true],
    ['rows without a status', { ...manifest('delta'), 'users.csv': USERS }, 'bulk', true],
    ['a status alone', { ...manifest('bulk'), 'users.csv': USERS.replaceAll(',,,', ',active,,') }, 'bulk', false],
    ['no status column', { ...bulk({ users: SCHOOL.users }), ...manifest('delta') }, 'delta', false],
    ['a missing file', manifest('bulk'), 'absent', true],
    ['an empty file', { ...manifest('bulk'), 'users.csv': '' }, 'absent', true],
  ])('%s', async (_, content, mode, reported) => {
    const { users, warnings } = await read(content);
    expect([users.mode, warnings.length > 0 || users.declared !== undefined]).toEqual([mode, reported]);
  });

  test('can be decided by the caller', async () => {
    expect((await read(changes, { mode: 'bulk' })).users.mode).toBe('bulk');
  });
});

describe('dates', () => {
  const timings = async (dates: string[], options?: Partial<ReadOptions>) => {
    const enrollments = Object.fromEntries(dates.map((it, index) => [`e${index}`, `7a,ada,student,${it}`]));
    return (await read(bulk(edited({}, { enrollments })), options)).enrollments.rows.map(({ period }) => period.timing);
  };

  test('the first day counts and the last does not', async () => {
    const dates = [`${DAY},`, `,${DAY}`, '2027-03-10,', 'NULL,2027-03-10'];
    expect(await timings(dates)).toEqual(['current', 'ended', 'future', 'current']);
  });

  const periodOf = async (dates: string, options: Partial<ReadOptions>) => {
    const content = bulk({ enrollments: [`e1,7a,ada,student,${dates}`] });
    const { timing, startsAt, endsAt } = (await read(content, { asOf: undefined, timeZone: 'UTC', ...options }))
      .enrollments.rows[0]!.period;
    return [timing, startsAt?.slice(0, 16), endsAt?.slice(0, 16)].filter(Boolean).join(' ');
  };

  test.each<[string, string, Partial<ReadOptions>, string]>([
    [
      'across a change of the clocks',
      '2027-03-28,2027-03-29',
      { timeZone: 'Europe/Zurich' },
      'future 2027-03-27T23:00 2027-03-28T22:00',
    ],
    [
      'a last day of 23 hours',
      ',2027-03-28',
      { timeZone: 'Europe/Zurich', endDates: 'inclusive' },
      'current 2027-03-28T22:00',
    ],
    ['a day without a midnight', '2027-03-14,', { timeZone: 'America/Havana' }, 'future 2027-03-14T05:00'],
    ['a day with two', ',2027-11-07', { timeZone: 'America/Havana' }, 'current 2027-11-07T04:00'],
    ['where it is already tomorrow', ',2027-03-10', { timeZone: 'Pacific/Kiritimati' }, 'ended'],
    ['one day', `${DAY},${DAY}`, { endDates: 'inclusive' }, 'current 2027-03-09T00:00 2027-03-10T00:00'],
    ['no day', '2027-04-01,2027-04-01', {}, 'ended'],
    ['always', '0001-01-01,9999-12-31', { timeZone: 'America/Havana', endDates: 'inclusive' }, 'current'],
    ['a start that has passed in either order', '1/4/2026,', {}, 'current'],
    ['with --as-of', `2027-01-01,${DAY}`, { asOf: DAY, endDates: 'inclusive' }, 'current'],
  ])('become instants: %s', async (_, dates, options, period) => {
    expect(await periodOf(dates, options)).toBe(period);
  });

  test('are refused in an unknown zone, or if the end to record depends on the order', async () => {
    await expect(periodOf(',', { timeZone: 'Mars/Olympus' })).rejects.toThrow('--time-zone "Mars/Olympus" is unknown');
    await expect(periodOf(',1/4/2028', {})).rejects.toThrow('--date-order');
  });

  test('the order of day and month comes from the file or the caller, and is never guessed', async () => {
    expect(await timings(['1/4/2027,', '1/13/2027,'])).toEqual(['current', 'current']);
    expect(await timings(['1/4/2027,', '13/1/2027,'])).toEqual(['future', 'current']);
    expect(await timings(['1/4/2027,'], { dateOrder: 'mdy' })).toEqual(['current']);
    expect(await timings(['1/4/2026,'])).toEqual(['current']);
    await expect(timings(['1/4/2027,'])).rejects.toThrow('line 2: a date could have its day or its month first');
    await expect(timings(['1/4/2027,', '13/1/2027,1/13/2028'])).rejects.toThrow('--date-order');
  });
});
