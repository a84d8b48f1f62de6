-- The log is the truth. Text that is compared or ordered uses the C collation: ids are exact bytes.

-- One row per tenant. Appending locks it, which makes the tenant's positions gapless.
CREATE TABLE heads (
  tenant text COLLATE "C" PRIMARY KEY,
  position bigint NOT NULL DEFAULT 0,
  time timestamptz NOT NULL DEFAULT 'epoch',
  deleted boolean NOT NULL DEFAULT false
);

CREATE TABLE events (
  tenant text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  batch uuid NOT NULL,
  ends_batch boolean NOT NULL,
  type text COLLATE "C" NOT NULL,
  version integer NOT NULL,
  data jsonb NOT NULL,
  previous jsonb,
  derived jsonb,
  time timestamptz NOT NULL,
  actor text COLLATE "C",
  key text COLLATE "C" NOT NULL,
  source text COLLATE "C",
  PRIMARY KEY (tenant, position)
);

-- The first answer to each idempotency key.
CREATE TABLE receipts (
  tenant text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  fingerprint text NOT NULL,
  position bigint NOT NULL,
  events integer NOT NULL,
  PRIMARY KEY (tenant, key)
);

CREATE TABLE api_keys (
  id text COLLATE "C" PRIMARY KEY,
  name text NOT NULL,
  hash text COLLATE "C" NOT NULL UNIQUE,
  scopes text[] NOT NULL,
  tenant text COLLATE "C",
  created_at timestamptz NOT NULL DEFAULT now(),
  revoked_at timestamptz
);

-- Every schema that has been in force; the highest version is the present one.
CREATE TABLE schemas (
  version integer PRIMARY KEY,
  text text NOT NULL,
  -- 'bundled' came with a release; 'applied' came from an author, and no release replaces it.
  origin text NOT NULL CHECK (origin IN ('bundled', 'applied')),
  -- The hash of the bundled schema at the time.
  bundled_hash text NOT NULL,
  time timestamptz NOT NULL DEFAULT now()
);
