-- The bookkeeping of verify, replay and restore. None of it is part of a backup.

-- One verify or replay of one tenant; the tenant is empty for what belongs to none.
CREATE TABLE runs (
  id uuid PRIMARY KEY,
  tenant text COLLATE "C" NOT NULL,
  repairs boolean NOT NULL,
  state text NOT NULL DEFAULT 'running',
  phase text NOT NULL DEFAULT 'starting',
  done bigint NOT NULL DEFAULT 0,
  total bigint NOT NULL DEFAULT 0,
  drift jsonb,
  started_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now()
);

CREATE INDEX runs_by_tenant ON runs (tenant);

-- What a run saw in SpiceDB.
CREATE TABLE sightings (
  run uuid NOT NULL,
  tuple text COLLATE "C" NOT NULL
);

CREATE INDEX sightings_by_run ON sightings (run);

-- Where that differs from the log. `present` is what should be.
CREATE TABLE findings (
  run uuid NOT NULL,
  tuple text COLLATE "C" NOT NULL,
  present boolean NOT NULL,
  PRIMARY KEY (run, tuple)
);

-- The writes of a repair, which any projector can finish. They are right as of the log position `as_of`.
CREATE TABLE repairs (
  run uuid NOT NULL,
  part integer NOT NULL,
  parts integer NOT NULL,
  as_of bigint NOT NULL,
  updates jsonb NOT NULL,
  PRIMARY KEY (run, part)
);

-- Backups on their way in.
CREATE TABLE uploads (
  id uuid NOT NULL,
  part integer NOT NULL,
  bytes bytea NOT NULL,
  time timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (id, part)
);
