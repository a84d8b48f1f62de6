-- The version of the mapping from facts to relationships under which a tenant's `relationships` rows were derived.
ALTER TABLE heads ADD COLUMN mapping integer NOT NULL DEFAULT 1;

-- Release 1.0.0 does not name the column, so a process of it that is still running can append nothing more.
ALTER TABLE heads ALTER COLUMN mapping DROP DEFAULT;
