import { isRecord } from './collections.js';
import { invalid, quote, refused } from './errors.js';

/** Refuses what a later release wrote, so that it is neither misread nor taken for damaged. */
export function refuseLaterVersion(what: string, version: number, known = 1): void {
  if (version > known)
    throw refused(`${what} has format version ${version}, and this release reads up to ${known}; use a later release`);
}

/** A hand-written document without its `version`, which may be left out and is then 1. */
export function unversioned(file: string, document: unknown): unknown {
  if (!isRecord(document) || !('version' in document)) return document;
  const { version, ...rest } = document;
  refuseLaterVersion(file, Number(version));
  if (version !== 1 && version !== '1') throw invalid(`${file}: version ${quote(version)} must be 1, or left out`);
  return rest;
}
