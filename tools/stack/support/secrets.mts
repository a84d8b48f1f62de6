import { randomBytes } from 'node:crypto';

const SECRET_BYTES = 24;
const SECRET_SHAPE = new RegExp(`\\b[0-9a-f]{${SECRET_BYTES * 2}}\\b`, 'g');

/** Hex needs no quoting in a URL, SQL, a properties file or a shell. */
export const newSecret = (): string => randomBytes(SECRET_BYTES).toString('hex');

/** Hides our secrets in a server's output before it goes into an error. */
export const redact = (text: string): string => text.replace(SECRET_SHAPE, '[secret]');
