import { hash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database } from '#libs/infra/database';
import { HallpassError, invalid } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { keyFileOf, readKeyFile, Settings } from '#libs/shared/settings';
import { Authenticator, type Caller, requireUnexpired } from '#libs/infra/transport';
import { findKey, insertKey, isRevoked, type NewKey, noteUse, revokeKey, type StoredKey } from './key-rows.js';

/** How long another process may go on accepting a revoked key. */
const REMEMBER_MS = 1000;
/** How far a key's recorded last use may lag behind its true one. */
const NOTE_USE_MS = 60_000;
const ISSUED_KEY = /^hp_[\w-]{43}$/;

/** The key of HALLPASS_API_KEY or the data folder. It is not in the database. */
const PLATFORM_KEY: Caller = { keyId: 'platform', scopes: ['admin'] };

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
    const local = this.local.get(digested);
    if (local) return local;
    let known = this.known.get(digested);
    if (!known) this.known.set(digested, (known = this.lookUp(secret, digested)));
    return known.then((caller) => {
      requireUnexpired(caller);
      return caller;
    });
  }

  async assertNotRevoked({ keyId }: Caller): Promise<void> {
    if (await isRevoked(this.database, keyId)) throw unauthenticated('the API key has been revoked');
  }

  /** Makes a key that only this process accepts, and that ends with it. Returns its secret. */
  createTemporary(caller: Caller): string {
    const secret = newSecret();
    this.local.set(digest(secret), caller);
    return secret;
  }

  async create(terms: Omit<NewKey, 'id' | 'hash'>, { keyId }: Caller): Promise<{ key: StoredKey; secret: string }> {
    const secret = newSecret();
    const made = { ...terms, id: `key_${randomBytes(6).toString('hex')}`, hash: digest(secret) };
    return { key: await this.database.transaction((sql) => insertKey(sql, made, { key: keyId })), secret };
  }

  async revoke(id: string, tenant: string | undefined, { keyId }: Caller): Promise<StoredKey | undefined> {
    const key = await this.database.transaction((sql) => revokeKey(sql, id, tenant, { key: keyId }));
    this.known.clear();
    return key;
  }

  private async lookUp(secret: string, digested: string): Promise<Caller> {
    // Read before the query, so that a slow answer brings the expiry forward and never puts it off.
    const asked = performance.now();
    const key = ISSUED_KEY.test(secret) ? await findKey(this.database, digested) : undefined;
    if (!key) throw unauthenticated('the API key is unknown or revoked; `hallpass keys create` makes one');
    const { id, scopes, tenant, expireTime, lastUseTime, now } = key;
    // The clock is cut off at the millisecond, so it may have been almost one later.
    const expiry = expireTime ? { time: expireTime, at: asked + expireTime.getTime() - now.getTime() - 1 } : undefined;
    const caller = { keyId: id, scopes, tenant: tenant ?? undefined, expiry };
    requireUnexpired(caller);
    if (!lastUseTime || now.getTime() - lastUseTime.getTime() >= NOTE_USE_MS)
      await noteUse(this.database, id).catch((error: unknown) => this.log.trouble("a key's use was not noted", error));
    return caller;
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
