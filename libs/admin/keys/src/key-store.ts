import { hash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database } from '#libs/infra/database';
import { HallpassError, invalid } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { keyFileOf, readKeyFile, Settings } from '#libs/shared/settings';
import { Authenticator, type Caller, type Scope } from '#libs/infra/transport';

/** How long another process may go on accepting a revoked key. */
const REMEMBER_MS = 1000;
const ISSUED_KEY = /^hp_[\w-]{43}$/;

/** The key of HALLPASS_API_KEY or the data folder. It is not in the database. */
const PLATFORM_KEY: Caller = { keyId: 'platform', scopes: ['admin'] };

export interface StoredKey {
  readonly id: string;
  readonly name: string;
  readonly scopes: Scope[];
  readonly tenant: string | null;
  readonly created_at: Date;
  readonly revoked_at: Date | null;
}

const COLUMNS = 'id, name, scopes, tenant, created_at, revoked_at';

const newSecret = (): string => `hp_${randomBytes(32).toString('base64url')}`;
// Secrets are 256 random bits, so a fast hash is enough; and comparing hashes leaks nothing through timing.
const digest = (secret: string): string => hash('sha256', secret);
const unauthenticated = (message: string): HallpassError => new HallpassError('UNAUTHENTICATED', message);

/** Issues, revokes and recognizes API keys. The database holds only a digest of each secret. */
@Injectable()
export class KeyStore extends Authenticator implements OnModuleInit {
  /** The keys that only this process knows, by their digest: the platform key and temporary ones. */
  private readonly local = new Map<string, Caller>();
  private readonly known = new LRUCache<string, Promise<Caller>>({ max: 10_000, ttl: REMEMBER_MS });

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {
    super();
  }

  onModuleInit(): void {
    this.local.set(digest(this.settings.apiKey ?? this.keyInDataFolder()), PLATFORM_KEY);
  }

  authenticate(authorization: string | undefined): Caller | Promise<Caller> {
    const secret = /^bearer +(\S+) *$/i.exec(authorization ?? '')?.[1];
    if (!secret) throw unauthenticated('send an API key as "authorization: Bearer <key>"');
    const digested = digest(secret);
    let caller = this.local.get(digested) ?? this.known.get(digested);
    if (!caller) this.known.set(digested, (caller = this.lookUp(secret, digested)));
    return caller;
  }

  async assertNotRevoked({ keyId }: Caller): Promise<void> {
    const revoked = await this.database.query('SELECT FROM api_keys WHERE id = $1 AND revoked_at IS NOT NULL', [keyId]);
    if (revoked.length > 0) throw unauthenticated('the API key has been revoked');
  }

  /** Makes a key that only this process accepts, and that ends with it. Returns its secret. */
  createTemporary(caller: Caller): string {
    const secret = newSecret();
    this.local.set(digest(secret), caller);
    return secret;
  }

  async create(name: string, scopes: Scope[], tenant: string | undefined): Promise<{ key: StoredKey; secret: string }> {
    const secret = newSecret();
    const [key] = await this.database.query<StoredKey>(
      `INSERT INTO api_keys (id, name, hash, scopes, tenant) VALUES ($1, $2, $3, $4, $5) RETURNING ${COLUMNS}`,
      [`key_${randomBytes(6).toString('hex')}`, name, digest(secret), scopes, tenant ?? null],
    );
    if (!key) throw new Error('storing a key returned no row');
    return { key, secret };
  }

  list(tenant: string | undefined): Promise<StoredKey[]> {
    return this.database.query<StoredKey>(
      `SELECT ${COLUMNS} FROM api_keys WHERE $1::text IS NULL OR tenant = $1 ORDER BY created_at, id`,
      [tenant ?? null],
    );
  }

  async revoke(id: string, tenant: string | undefined): Promise<StoredKey | undefined> {
    const [key] = await this.database.query<StoredKey>(
      `UPDATE api_keys SET revoked_at = coalesce(revoked_at, now())
       WHERE id = $1 AND ($2::text IS NULL OR tenant = $2) RETURNING ${COLUMNS}`,
      [id, tenant ?? null],
    );
    this.known.clear();
    return key;
  }

  private async lookUp(secret: string, digested: string): Promise<Caller> {
    const [key] = ISSUED_KEY.test(secret)
      ? await this.database.query<StoredKey>(`SELECT ${COLUMNS} FROM api_keys WHERE hash = $1 AND revoked_at IS NULL`, [
          digested,
        ])
      : [];
    if (!key) throw unauthenticated('the API key is unknown or revoked; `hallpass keys create` makes one');
    return { keyId: key.id, scopes: key.scopes, tenant: key.tenant ?? undefined };
  }

  private keyInDataFolder(): string {
    const file = keyFileOf(this.settings);
    if (!existsSync(file)) {
      mkdirSync(this.settings.dataDir, { recursive: true, mode: 0o700 });
      writeFileSync(`${file}.new`, `${newSecret()}\n`, { mode: 0o600 });
      renameSync(`${file}.new`, file);
      this.log.info('made a platform-wide admin key', { file });
    }
    const key = readKeyFile(this.settings);
    if (!key) throw invalid(`${file} is empty or cannot be read; delete it to have a new key made`);
    return key;
  }
}
