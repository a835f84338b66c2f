#include "store/migrate.h"

#include "base/log.h"
#include "embedded/embedded.h"
#include "petrov.h"

#include <stdio.h>

/* Named 001-..., 002-... without gaps, so that script n is the nth in the list. */
#define SCRIPTS "schema/migrations/"

static int version_of(struct db *db) {
    return (int)db_integer(db, "PRAGMA user_version", "");
}

static int latest_version(void) {
    size_t count;
    embedded_list(SCRIPTS, &count);
    return (int)count;
}

bool migrate_knows(struct db *db, const char *folder) {
    int version = version_of(db);
    if (version > latest_version())
        log_line("the data folder %s is from a newer version of Petrov: its database has version %d, and "
                 "Petrov " PETROV_VERSION " reads up to version %d",
                 folder, version, latest_version());
    return version <= latest_version();
}

void migrate(struct db *db) {
    size_t count;
    const embedded_file *scripts = embedded_list(SCRIPTS, &count);
    for (int version = version_of(db); version >= 0 && version < (int)count; version++) {
        char finish[64];
        snprintf(finish, sizeof finish, "PRAGMA user_version = %d; COMMIT", version + 1);
        db_script(db, "BEGIN IMMEDIATE");
        db_script(db, scripts[version].bytes);
        db_script(db, finish);
    }
}
