#include "store/store.h"

#include "base/clock.h"
#include "base/disk.h"
#include "base/log.h"
#include "store/migrate.h"
#include "store/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { READERS = 8, RESERVE_BYTES = 1 << 20, HEADROOM_BYTES = 64 << 20 };

struct store {
    char folder[PATH_MAX], reserve[PATH_MAX];
    int lock;
    struct db *writing;
    struct writer *writer;
    pthread_mutex_t mutex; /* guards the idle readers */
    pthread_cond_t returned;
    struct db *idle[READERS];
    int idle_count;
};

static bool make_folders(struct store *store, const char *folder) {
    char path[PATH_MAX];
    if (disk_make_private_folder(folder) && realpath(folder, store->folder) &&
        disk_make_folders(disk_path(path, "%s/jobs", store->folder)) &&
        disk_make_folders(disk_path(path, "%s/meshes", store->folder)))
        return true;
    log_line("cannot use %s as the data folder: %s", folder, strerror(errno));
    return false;
}

/* The kernel drops the lock with the process, however that ends, and children do not inherit it. */
static bool lock_folder(struct store *store) {
    char path[PATH_MAX];
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    store->lock = open(disk_path(path, "%s/daemon.lock", store->folder), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    /* A daemon that was killed a moment ago may not be gone yet. */
    for (int attempt = 0; store->lock >= 0 && attempt < 10; attempt++) {
        if (attempt > 0)
            usleep(50000);
        if (fcntl(store->lock, F_SETLK, &lock) == 0)
            return true;
    }
    int cause = errno;
    if (store->lock >= 0 && fcntl(store->lock, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK)
        log_line("the data folder %s is already in use by another petrov serve (process %d)", store->folder,
                 (int)lock.l_pid);
    else
        log_line("cannot lock the data folder %s: %s", store->folder, strerror(cause));
    return false;
}

/* A refusal that was logged leaves no error in `error`. */
static bool open_writing(struct store *store, const char *path, db_error *error) {
    db_close(store->writing);
    store->writing = db_open(path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
    *error = (db_error){.code = SQLITE_NOMEM, .message = "out of memory"};
    if (!store->writing)
        return false;
    bool known = migrate_knows(store->writing, store->folder);
    if (known && db_integer(store->writing, "PRAGMA page_count", "") == 0)
        db_script(store->writing, "PRAGMA auto_vacuum = INCREMENTAL");
    if (known) {
        db_script(store->writing, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                                  "PRAGMA journal_size_limit = 16777216; PRAGMA temp_store = MEMORY");
        migrate(store->writing);
        db_script(store->writing, "PRAGMA foreign_keys = ON");
    }
    *error = db_reset(store->writing);
    return known && error->code == SQLITE_OK;
}

static bool open_database(struct store *store) {
    char path[PATH_MAX];
    disk_path(path, "%s/" STORE_DATABASE, store->folder);
    db_error error;
    bool ok = open_writing(store, path, &error);
    if (!ok && db_error_is_full(&error) && unlink(store->reserve) == 0)
        ok = open_writing(store, path, &error);
    while (ok && store->idle_count < READERS) {
        struct db *db = db_open(path, SQLITE_OPEN_READONLY);
        if (db) {
            store->idle[store->idle_count++] = db;
            db_script(db, "PRAGMA cache_size = -1024"); /* KiB */
            error = db_reset(db);
        }
        ok = db && error.code == SQLITE_OK;
    }
    if (error.code != SQLITE_OK)
        log_line("cannot open the database %s: %s", path, error.message);
    return ok;
}

struct store *store_open(const char *folder) {
    struct store *store = malloc(sizeof *store);
    if (!store)
        return NULL;
    *store =
        (struct store){.lock = -1, .mutex = PTHREAD_MUTEX_INITIALIZER, .returned = PTHREAD_COND_INITIALIZER};
    if (make_folders(store, folder) && lock_folder(store)) {
        disk_path(store->reserve, "%s/reserve", store->folder);
        if (open_database(store))
            store->writer = writer_start(store->writing, store->reserve);
    }
    if (!store->writer) {
        store_close(store);
        return NULL;
    }
    store_keep_reserve(store);
    disk_sync(store->folder);
    return store;
}

void store_close(struct store *store) {
    if (!store)
        return;
    writer_stop(store->writer);
    while (store->idle_count > 0)
        db_close(store->idle[--store->idle_count]);
    db_close(store->writing); /* last, since the last connection checkpoints */
    if (store->lock >= 0)
        close(store->lock);
    free(store);
}

const char *store_folder(const struct store *store) {
    return store->folder;
}

struct db *store_read(struct store *store) {
    pthread_mutex_lock(&store->mutex);
    while (store->idle_count == 0)
        pthread_cond_wait(&store->returned, &store->mutex);
    struct db *db = store->idle[--store->idle_count];
    pthread_mutex_unlock(&store->mutex);
    db_run(db, "BEGIN", ""); /* the snapshot is taken by the first query */
    return db;
}

store_status store_release(struct store *store, struct db *db) {
    db_error error = db_reset(db);
    db_run(db, "ROLLBACK", "");
    db_reset(db);
    pthread_mutex_lock(&store->mutex);
    store->idle[store->idle_count++] = db;
    pthread_cond_signal(&store->returned);
    pthread_mutex_unlock(&store->mutex);
    if (error.code == SQLITE_OK)
        return STORE_OK;
    log_line("cannot read the database: %s", error.message);
    return STORE_FAILED;
}

store_status store_write(struct store *store, store_change change, void *context) {
    return writer_write(store->writer, change, context);
}

bool store_write_later(struct store *store, store_change change,
                       void (*committed)(void *context, store_status status), void *context) {
    return writer_write_later(store->writer, change, committed, context);
}

static bool change_nothing(struct db *db, void *context) {
    (void)db, (void)context;
    return true;
}

void store_flush(struct store *store) {
    store_write(store, change_nothing, NULL);
}

double store_free_bytes(const struct store *store) {
    struct statvfs disk;
    return statvfs(store->folder, &disk) == 0 ? (double)disk.f_bavail * (double)disk.f_frsize : NAN;
}

bool store_has_room(struct store *store, double bytes) {
    struct statvfs disk;
    if (store_is_stalled(store))
        return false;
    if (statvfs(store->folder, &disk) != 0 || disk.f_blocks == 0)
        return true; /* the write itself will tell */
    double block = (double)disk.f_frsize;
    double headroom = fmin(HEADROOM_BYTES, fmax((double)disk.f_blocks * block / 16, RESERVE_BYTES));
    return (double)disk.f_bavail * block >= bytes + headroom;
}

void store_keep_reserve(struct store *store) {
    if (access(store->reserve, F_OK) == 0 || !store_has_room(store, RESERVE_BYTES))
        return;
    int file = open(store->reserve, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        return;
    if (posix_fallocate(file, 0, RESERVE_BYTES) != 0)
        unlink(store->reserve);
    close(file);
}

bool store_is_stalled(struct store *store) {
    return writer_is_stalled(store->writer);
}
