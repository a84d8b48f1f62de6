import { join } from 'node:path';
import { whileUnavailable } from '#libs/shared/kernel';
import { type Log, STARTUP_PATIENCE_MS } from '#libs/shared/runtime';
import { readSettingFile, type Settings } from '#libs/shared/settings';
import type { Database } from './database.js';
import { migrate } from './migrations.js';
import { PgliteDatabase } from './pglite.js';
import { PostgresDatabase } from './postgres.js';

/** Opens and migrates the database that the settings name. */
export async function openDatabase(settings: Settings, log: Log): Promise<Database> {
  const database = settings.databaseUrl
    ? new PostgresDatabase(settings.databaseUrl, readSettingFile(settings, 'databaseCaFile'))
    : await PgliteDatabase.open(join(settings.dataDir, 'database'));
  try {
    await whileUnavailable(
      STARTUP_PATIENCE_MS,
      () => migrate(database),
      (error) => log.trouble('waiting for Postgres', error),
    );
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}
