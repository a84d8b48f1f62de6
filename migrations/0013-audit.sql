-- `last_used_at` is written at most once a minute for each key.
ALTER TABLE api_keys ADD COLUMN expires_at timestamptz, ADD COLUMN last_used_at timestamptz;

-- The id of the key that put the schema in force. Release 1.0.0 did not record it.
ALTER TABLE schemas ADD COLUMN key text COLLATE "C";

-- Tenants that were restored from an installation with another history of schemas. `schemas` says nothing about what
-- was in force for them before `restored_at`.
CREATE TABLE restored_tenants (
  tenant text COLLATE "C" PRIMARY KEY,
  restored_at timestamptz NOT NULL
);
