-- `text` is now the composed schema, which SpiceDB holds.
ALTER TABLE schemas
  -- The author's extension or whole schema; NULL where that is `text` itself.
  ADD COLUMN source text,
  -- Orders the releases that composed the rows. Release 1.0.0, which may still be running, leaves it out.
  ADD COLUMN edition integer NOT NULL DEFAULT 1,
  DROP CONSTRAINT schemas_origin_check,
  ADD CONSTRAINT schemas_origin_check CHECK (origin IN ('bundled', 'extended', 'applied'));
