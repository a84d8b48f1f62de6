-- All of this can be rebuilt from the log. `position` is the event that last wrote the row.

-- What decisions read.
CREATE TABLE facts (
  tenant text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  data jsonb NOT NULL,
  position bigint NOT NULL,
  PRIMARY KEY (tenant, key)
);

-- The facts that refer to each type:id.
CREATE TABLE fact_refs (
  tenant text COLLATE "C" NOT NULL,
  ref text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  PRIMARY KEY (tenant, ref, name, key)
);

-- What SpiceDB should hold, as `resource#relation@subject` in its own ids.
CREATE TABLE relationships (
  tenant text COLLATE "C" NOT NULL,
  tuple text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  PRIMARY KEY (tenant, tuple)
);

-- The events about each type:id.
CREATE TABLE mentions (
  tenant text COLLATE "C" NOT NULL,
  ref text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  PRIMARY KEY (tenant, ref, position)
);

-- The newest SpiceDB snapshot that holds a whole number of a tenant's batches. Reads go to it.
CREATE TABLE checkpoints (
  tenant text COLLATE "C" PRIMARY KEY,
  position bigint NOT NULL,
  cursor text NOT NULL,
  token text NOT NULL,
  generation bigint NOT NULL,
  taken_at timestamptz NOT NULL
);

-- Rises when something that all tenants share changes, which outdates every snapshot taken before.
CREATE TABLE generation (
  single boolean PRIMARY KEY DEFAULT true CHECK (single),
  value bigint NOT NULL
);

INSERT INTO generation (value) VALUES (1);
