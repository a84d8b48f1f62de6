-- Erasing a user finds their rows through these indexes, so that it does not read the whole log.
CREATE INDEX events_by_actor ON events (tenant, actor, position) WHERE actor IS NOT NULL;

-- An erasure is finished once its own event has been rewritten, which marks the id in it as a pseudonym.
CREATE INDEX events_of_erasures ON events (tenant, position) WHERE type = 'UserErased';
CREATE INDEX events_of_unfinished_erasures ON events (tenant, position)
  WHERE type = 'UserErased' AND data ->> 'pseudonym' IS NULL;

-- The users whose ids went into the fingerprint. NULL where that is not known, as for the receipts of release 1.0.0.
ALTER TABLE receipts ADD COLUMN users text[];
CREATE INDEX receipts_by_user ON receipts USING gin (users) WHERE cardinality(users) > 0;
CREATE INDEX receipts_of_unknown_users ON receipts (tenant, least(events, 1), position) WHERE users IS NULL;
CREATE INDEX fingerprints_of_unknown_users ON receipts (tenant, position) WHERE users IS NULL AND fingerprint <> '';

-- The users whose ids are in `fact`.
ALTER TABLE inbox_revocations ADD COLUMN users text[] NOT NULL DEFAULT '{}';
CREATE INDEX inbox_revocations_by_user ON inbox_revocations USING gin (users);
