/* The results database. schema.sql describes its tables, sql.h has the helpers for statements,
 * user_query.h runs SQL that a user wrote, and sweeps.h gives the stored sweeps back. */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "store/sql.h"

enum {
    STORE_APPLICATION_ID = 0x43414d4d, /* "CAMM" */
    STORE_FORMAT = 2
};

typedef enum {
    STORE_READ,   /* an existing database; every write fails */
    STORE_UPDATE, /* an existing database */
    STORE_CREATE  /* as STORE_UPDATE, but makes a missing database and the folders above it */
} store_mode;

/* A missing, foreign or newer file is bad input and stays untouched. On failure *db is NULL.
 * One that lacks some of this build's columns is upgraded, or with STORE_READ seen as if it were.
 * With STORE_READ the connection sees one state of the database, from opening to closing.
 * A connection belongs to one thread at a time. It waits while another process writes. */
bool store_open(const char *path, store_mode mode, sqlite3 **db, fault *f);

/* A database in memory with the whole schema and no rows. */
bool store_open_empty(sqlite3 **db, fault *f);

/* What to ATTACH for a file that store_open has accepted. Release with sqlite3_free. */
char *store_uri(const char *path, store_mode mode);

/* Rolls back an open transaction. NULL is allowed. */
void store_close(sqlite3 *db);

#endif
