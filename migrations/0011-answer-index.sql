-- The index of SpiceDB's answers. All of it can be thrown away, and none of it is part of a backup.

-- How far a tenant's index has followed the log, and who may write to it.
CREATE TABLE index_heads (
  tenant text COLLATE "C" PRIMARY KEY,
  -- Snapshots of an earlier generation neither read the index nor add to it.
  generation bigint NOT NULL,
  position bigint NOT NULL DEFAULT 0,
  -- The projection cursor at `position`. NULL while nothing in the index can be trusted.
  cursor text,
  schema_version integer,
  lease uuid,
  leased_until timestamptz
);

-- The permissions that a tenant has asked about.
CREATE TABLE index_permissions (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  tenant text COLLATE "C" NOT NULL,
  type text COLLATE "C" NOT NULL,
  permission text COLLATE "C" NOT NULL,
  asked_at timestamptz NOT NULL DEFAULT now(),
  -- Asked often enough to be worth indexing.
  wanted boolean NOT NULL,
  -- Each resource's holders are needed, and not only the resources of some subjects.
  of_holders boolean NOT NULL,
  -- A hash of the part of the schema that the permission reads. NULL until the index has taken it up.
  fingerprint text COLLATE "C",
  -- `index_changes` lacks changes up to this position, so no entry from before it may be written.
  floor bigint NOT NULL DEFAULT 0,
  -- Every resource of the type has an entry.
  enumerated boolean NOT NULL DEFAULT false,
  UNIQUE (tenant, type, permission),
  UNIQUE (tenant, fingerprint)
);

-- One lookup: the users who hold a permission on the resource `key`, or the resources of the subject `key`.
CREATE TABLE index_entries (
  permission bigint NOT NULL,
  of_subject boolean NOT NULL,
  key text COLLATE "C" NOT NULL,
  -- Where in the log the result was true. NULL if there is no result.
  position bigint,
  -- NULL if the result is empty.
  list uuid,
  warnings text[],
  -- Set while the entry waits to be looked up at this position or a later one.
  due bigint,
  PRIMARY KEY (permission, of_subject, key)
);

CREATE INDEX index_entries_due ON index_entries (permission, of_subject DESC, position NULLS FIRST, key)
  WHERE due IS NOT NULL;
CREATE INDEX index_entries_by_list ON index_entries (list) WHERE list IS NOT NULL;

-- The results, sorted and cut into parts, so that a check or a page reads little of a long one.
CREATE TABLE index_lists (
  tenant text COLLATE "C" NOT NULL,
  list uuid NOT NULL,
  -- The part's first item in UTF-16, which sorts as the API does.
  first bytea NOT NULL,
  -- Each item stands between two tabs, which no id holds.
  items text COLLATE "C" NOT NULL,
  PRIMARY KEY (tenant, list, first)
);

-- The last position at which an answer may have changed. Either `resource` or `subject` can be '*', for all.
CREATE TABLE index_changes (
  permission bigint NOT NULL,
  resource text COLLATE "C" NOT NULL,
  subject text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  PRIMARY KEY (permission, resource, subject)
);

CREATE INDEX index_changes_by_subject ON index_changes (permission, subject, position);
