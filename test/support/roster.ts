import { createWriteStream, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import yazl from 'yazl';
import { scratchFolder } from './server.mjs';

export const DAY = '2027-03-09';

export type Files = Record<string, string | Buffer>;

const HEADERS = {
  orgs: 'sourcedId,type,parentSourcedId',
  users: 'sourcedId,enabledUser,orgSourcedIds,role',
  roles: 'sourcedId,userSourcedId,orgSourcedId,role,beginDate,endDate',
  classes: 'sourcedId,classType,schoolSourcedId',
  enrollments: 'sourcedId,classSourcedId,userSourcedId,role,beginDate,endDate',
};

/** Rows under the headers above. */
export type Tables = Partial<Record<keyof typeof HEADERS, string[]>>;

export const SCHOOL = {
  orgs: ['north,school,district', 'south,school,district', 'district,district,'],
  users: [
    'head,true,district,administrator',
    'tess,true,"north,south",teacher',
    'ada,true,north,student',
    'ben,true,north,student',
    'cy,true,south,student',
  ],
  classes: ['7a,homeroom,north', 'maths,scheduled,south'],
  enrollments: [
    'e1,7a,tess,teacher,,',
    'e2,7a,ada,student,,',
    'e3,7a,ben,student,2027-01-11,2027-06-25',
    'e4,maths,head,administrator,,',
    'e5,maths,ada,student,,',
    'e6,maths,cy,student,,',
  ],
};

/** The tables with the rows of some sourcedIds replaced or added, or for null, left out. */
export function edited(tables: Tables, edits: { [T in keyof Tables]: Record<string, string | null> }): Tables {
  const result = { ...tables };
  for (const [name, rows] of Object.entries(edits) as [keyof Tables, Record<string, string | null>][]) {
    const kept = (tables[name] ?? []).filter((row) => !(row.split(',')[0]! in rows));
    result[name] = [...kept, ...Object.entries(rows).flatMap(([id, rest]) => (rest === null ? [] : `${id},${rest}`))];
  }
  return result;
}

function files(tables: Tables, prefix: string, format: (row: string) => string): Files {
  return Object.fromEntries(
    (Object.entries(tables) as [keyof Tables, string[]][]).map(([name, rows]) => [
      `${name}.csv`,
      [prefix + HEADERS[name], ...rows.map(format), ''].join('\n'),
    ]),
  );
}

export function bulk(tables: Tables): Files {
  const manifest = ['propertyName,value', ...Object.keys(tables).map((name) => `file.${name},bulk`)].join('\n');
  return { 'manifest.csv': manifest, ...files(tables, '', (row) => row) };
}

/** A row that begins with `-` is deleted. */
export function delta(tables: Tables): Files {
  const format = (row: string) => `${row.startsWith('-') ? 'tobedeleted' : 'active'},${DAY},${row.replace(/^-/, '')}`;
  return files(tables, 'status,dateLastModified,', format);
}

export function folderOf(content: Files): string {
  const folder = scratchFolder();
  for (const [name, bytes] of Object.entries(content)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

export async function zipOf(content: Files, compress = true): Promise<string> {
  const zip = new yazl.ZipFile();
  for (const [name, bytes] of Object.entries(content)) zip.addBuffer(Buffer.from(bytes), name, { compress });
  zip.end();
  const path = join(scratchFolder(), 'roster.zip');
  await pipeline(zip.outputStream, createWriteStream(path));
  return path;
}
