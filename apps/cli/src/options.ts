import { InvalidArgumentError, Option } from 'commander';

export interface CommonOptions {
  readonly tenant?: string;
  readonly json?: boolean;
}

export const tenantOption = (description = 'the tenant'): Option =>
  new Option('-t, --tenant <id>', description).env('HALLPASS_TENANT');

export const jsonOption = (): Option => new Option('--json', 'print JSON');

/** For commands that otherwise cover every tenant. HALLPASS_TENANT must not narrow a backup or a verify unnoticed. */
export const onlyTenantOption = (): Option => new Option('-t, --tenant <id>', 'only this tenant');

export function wholeNumber(least: number): (value: string) => number {
  return (value) => {
    if (/^\d{1,15}$/.test(value) && Number(value) >= least) return Number(value);
    throw new InvalidArgumentError(`It must be a whole number, at least ${least}.`);
  };
}
