-- For each partition of the inbox, the latest event that took something away from a fact. A grant from another
-- partition is applied only if it is later. One tenant's rows are written under the lock on its head.
CREATE TABLE inbox_revocations (
  tenant text COLLATE "C" NOT NULL,
  -- The fact's key, as in `facts`.
  fact text COLLATE "C" NOT NULL,
  -- 'end', 'restriction' for a change such as a deactivation, or 'field <name>' for a value that was replaced.
  aspect text COLLATE "C" NOT NULL,
  partition integer NOT NULL,
  -- The sender's time in nanoseconds since 1970, which is finer than a timestamptz.
  time numeric NOT NULL,
  type text NOT NULL,
  PRIMARY KEY (tenant, fact, aspect, partition)
);

-- How far the inbox has been read. Kafka forgets the offsets of an idle group about as soon as it drops records, so
-- its own cannot show that records were dropped unread.
CREATE TABLE inbox_offsets (
  topic text COLLATE "C" NOT NULL,
  partition integer NOT NULL,
  next_offset bigint NOT NULL,
  PRIMARY KEY (topic, partition)
);

-- Set for a letter that came while its tenant had no log, as before a restore. No receipt was stored for it.
ALTER TABLE dead_letters ADD COLUMN before_tenant boolean NOT NULL DEFAULT false;

CREATE INDEX ON dead_letters (tenant, source, event_id) WHERE before_tenant;
