-- A row stands while SpiceDB's copy of the schema may differ from the one in force. Readers wait until it is gone.
CREATE TABLE schema_changes (
  id uuid PRIMARY KEY,
  begun_at timestamptz NOT NULL DEFAULT now()
);
