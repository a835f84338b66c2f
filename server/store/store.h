/* The data folder: its lock, its database and its files.
 *
 *     petrov.db      jobs, queue, tables, studies and models (schema/migrations)
 *     jobs/ID/       a job's fields and series
 *     meshes/ID.msh  uploaded meshes
 *     tasks/         what a batch executor shares with its tasks
 *
 * Guarantees: any thread may call any function. One thread makes every write and checkpoint, in the order of
 * the calls, and commits all that is waiting with one fsync. Nothing can be read before it is durable.
 * Readers never wait for the writer. */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "store/db.h"

#define STORE_DATABASE "petrov.db"
#define STORE_FILES_LOCK "files.lock" /* held shared to remove files, and alone by a backup */

struct store;

typedef enum {
    STORE_OK,
    STORE_REFUSED,  /* the change returned false */
    STORE_CONFLICT, /* it broke a constraint, such as a foreign key */
    STORE_FULL,     /* no room on the disk */
    STORE_FAILED,   /* anything else; the log has the cause */
} store_status;

/* Creates or migrates the folder. Logs why not and returns NULL if it is in use or from a newer version. */
struct store *store_open(const char *folder);

/* Commits what is waiting first. */
void store_close(struct store *store);

/* The folder's absolute path. */
const char *store_folder(const struct store *store);

/* Lends a connection with one snapshot of the database. There are few: hold it only while reading, and never
 * take a second, write or wait meanwhile. store_release() tells whether every query succeeded. */
struct db *store_read(struct store *store);
store_status store_release(struct store *store, struct db *db);

/* All of a change happens or none; returning false undoes it. It runs on the writer's thread, perhaps more
 * than once, and holds up other writes: keep it to some milliseconds (a thousand rows). */
typedef bool (*store_change)(struct db *db, void *context);

/* Returns once the change is durable, or has failed. */
store_status store_write(struct store *store, store_change change, void *context);

/* Returns at once. While the disk is full the change is kept and tried again. In the end `committed` is
 * called on the writer's thread, where it must not call store_write(). Returns false if memory ran out. */
bool store_write_later(struct store *store, store_change change,
                       void (*committed)(void *context, store_status status), void *context);

/* Returns once earlier changes are durable, unless they are waiting for room. */
void store_flush(struct store *store);

/* Whether `bytes` more would leave the database room to work. */
bool store_has_room(struct store *store, double bytes);
double store_free_bytes(const struct store *store);

/* Sets disk space aside, if there is room. The writer spends it when the disk fills, so that jobs can still
 * end and be deleted. */
void store_keep_reserve(struct store *store);

/* Whether changes are waiting for room on the disk. */
bool store_is_stalled(struct store *store);

#endif
