import { Option } from 'commander';

export interface CommonOptions {
  readonly tenant?: string;
  readonly json?: boolean;
}

export const tenantOption = (description = 'the tenant'): Option =>
  new Option('-t, --tenant <id>', description).env('HALLPASS_TENANT');

export const jsonOption = (): Option => new Option('--json', 'print JSON');
