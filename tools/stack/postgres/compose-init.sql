-- Run once by the Postgres container of docker-compose.yml. Each service owns one database and cannot enter the other.
\getenv hallpass_password POSTGRES_HALLPASS_PASSWORD
\getenv spicedb_password POSTGRES_SPICEDB_PASSWORD

CREATE ROLE hallpass LOGIN PASSWORD :'hallpass_password';
CREATE DATABASE hallpass OWNER hallpass;

CREATE ROLE spicedb LOGIN PASSWORD :'spicedb_password';
CREATE DATABASE spicedb OWNER spicedb;

REVOKE ALL ON DATABASE hallpass, spicedb FROM PUBLIC;
