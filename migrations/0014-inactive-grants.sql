-- Finding the few pending or suspended grants on a resource asks this of each of its claims, which may be 50,000.
CREATE INDEX facts_inactive ON facts (tenant, key) WHERE name = 'suspension' OR data ->> 'pending' = 'true';
