-- Claims and scheduled changes are facts whose data has `dueAt`: an ISO 8601 time in UTC, which sorts as text.
CREATE INDEX facts_by_due ON facts (tenant, (data ->> 'dueAt') COLLATE "C", key) WHERE data ->> 'dueAt' IS NOT NULL;

-- The earliest of a tenant's `dueAt`s, and the last event that cleared one. Every read looks at both.
ALTER TABLE heads ADD COLUMN next_due text COLLATE "C", ADD COLUMN due_cleared_at bigint NOT NULL DEFAULT 0;
CREATE INDEX heads_by_due ON heads (next_due) WHERE next_due IS NOT NULL;

-- The scheduler's batches. One that had to be dated after its instant is found here by questions about the past.
CREATE INDEX events_of_scheduler ON events (tenant, position) WHERE key = 'scheduler' AND ends_batch;
