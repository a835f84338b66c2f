/* Brings a database to this program's version with the numbered scripts of schema/migrations. */
#ifndef STORE_MIGRATE_H
#define STORE_MIGRATE_H

#include "store/db.h"

/* Logs a refusal that names the folder if the database is from a newer version. */
bool migrate_knows(struct db *db, const char *folder);

/* Runs each missing script in a transaction of its own. Check db_failed(). */
void migrate(struct db *db);

#endif
