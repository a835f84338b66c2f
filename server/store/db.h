/* One connection to the database, as the store lends it: prepared statements and a sticky error.
 *
 * Statements are cached by the address of their SQL, which must be a string literal. They are reset when the
 * connection is handed back, so callers neither reset nor finalize. After the first failure every call does
 * nothing and yields no rows, so a caller checks db_failed() once; the transaction wrapper does so itself.
 *
 * `types` has a letter for each parameter: 'i' int, 'l' int64_t, 'd' double, 's' a string or NULL (borrowed
 * while the statement runs), 'j' a json_t * or NULL, stored as compact text. */
#ifndef STORE_DB_H
#define STORE_DB_H

#include <jansson.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>

struct db;

/* Binds a statement, for db_next(). */
sqlite3_stmt *db_query(struct db *db, const char *sql, const char *types, ...);

/* Moves to the next row, if there is one. */
bool db_next(struct db *db, sqlite3_stmt *rows);

/* Runs a statement to its end and returns how many rows it changed. */
int64_t db_run(struct db *db, const char *sql, const char *types, ...);

/* The first column of the first row; 0 if there is none. Serves INSERT ... RETURNING too. */
int64_t db_integer(struct db *db, const char *sql, const char *types, ...);

/* Columns of the current row. NULL gives NULL. Text lasts until the next row; the caller owns the JSON. */
const char *db_text(sqlite3_stmt *row, int column);
json_t *db_json(struct db *db, sqlite3_stmt *row, int column);

bool db_failed(const struct db *db);

/* ---- For the store itself ---- */

/* NULL if memory ran out; otherwise check db_failed(). */
struct db *db_open(const char *path, int sqlite_flags);
void db_close(struct db *db);

/* Runs statements that are not worth caching. */
void db_script(struct db *db, const char *sql);

/* The first failure: SQLite's extended code and words, and errno. */
typedef struct {
    int code, system_error;
    char message[256];
} db_error;

/* Resets every statement, and returns and forgets the first failure. */
db_error db_reset(struct db *db);
bool db_error_is_full(const db_error *error);
bool db_in_transaction(struct db *db);

#endif
