-- Names this database's projector group, so that a second installation on the same Kafka cannot take its partitions.
CREATE TABLE installation (
  single boolean PRIMARY KEY DEFAULT true CHECK (single),
  id text NOT NULL
);

INSERT INTO installation (id) VALUES (left(gen_random_uuid()::text, 8));

-- How long each partition of the events topic is known to be. One that is shorter has lost records.
CREATE TABLE relay_partitions (
  topic text COLLATE "C" NOT NULL,
  partition integer NOT NULL,
  -- Rises with every loss, which voids the progress that a slow relay has yet to save.
  epoch integer NOT NULL DEFAULT 0,
  next_offset bigint NOT NULL DEFAULT 0,
  PRIMARY KEY (topic, partition)
);

-- How much of each log Kafka has acknowledged. It is saved late, so a new relay repeats a few events.
CREATE TABLE relayed (
  topic text COLLATE "C" NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  partition integer NOT NULL,
  position bigint NOT NULL,
  PRIMARY KEY (topic, tenant, partition),
  FOREIGN KEY (topic, partition) REFERENCES relay_partitions ON DELETE CASCADE
);

-- Inbox messages that could not enter the log. One tenant's are added and removed under the lock on its head.
CREATE TABLE dead_letters (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  -- A hash of the record and its place, so that reading it twice makes one dead letter.
  delivery text COLLATE "C" NOT NULL UNIQUE,
  origin text NOT NULL,
  -- These four are empty where they could not be read.
  tenant text COLLATE "C" NOT NULL,
  type text NOT NULL,
  source text NOT NULL,
  event_id text NOT NULL,
  headers text NOT NULL,
  value bytea NOT NULL,
  code text NOT NULL,
  reason text NOT NULL,
  received_at timestamptz NOT NULL DEFAULT now(),
  -- A later message supersedes an earlier one if its `settles` overlap the other's `concerns`.
  concerns text[] NOT NULL,
  settles text[] NOT NULL,
  superseded_by text,
  -- Null once the dead-letter topic has it.
  publish_after timestamptz DEFAULT now()
);

CREATE INDEX ON dead_letters (tenant, id);
CREATE INDEX ON dead_letters USING gin (concerns);
CREATE INDEX ON dead_letters USING gin (settles);
CREATE INDEX ON dead_letters (id) WHERE publish_after IS NOT NULL;

-- Set while a tenant has dead letters. Other tenants' batches are spared a query.
ALTER TABLE heads ADD COLUMN watched boolean NOT NULL DEFAULT false;
