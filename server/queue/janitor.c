#include "queue/janitor.h"

#include "base/clock.h"
#include "base/disk.h"
#include "base/log.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { ROWS_AT_ONCE = 500, PATH_IN_TRASH = 64 };
static const double ROUND_SECONDS = 1;

struct janitor {
    struct store *store;
    struct queue *queue;
    double lifetime;
    int64_t last_old_study; /* studies up to this one that are loading were left by an earlier daemon */
    pthread_t thread;
    pthread_mutex_t mutex; /* guards `holds` */
    janitor_hold *holds;
    pthread_cond_t stop;
    atomic_bool stopping;
};

/* ---- Files ---- */

void janitor_hold_files(struct janitor *janitor, janitor_hold *hold, int64_t job) {
    pthread_mutex_lock(&janitor->mutex);
    *hold = (janitor_hold){job, janitor->holds};
    janitor->holds = hold;
    pthread_mutex_unlock(&janitor->mutex);
}

void janitor_release_files(struct janitor *janitor, const janitor_hold *hold) {
    pthread_mutex_lock(&janitor->mutex);
    janitor_hold **link = &janitor->holds;
    while (*link && *link != hold)
        link = &(*link)->next;
    if (*link)
        *link = hold->next;
    pthread_mutex_unlock(&janitor->mutex);
}

static bool is_in_use(struct janitor *janitor, int64_t job) {
    bool held = false;
    pthread_mutex_lock(&janitor->mutex);
    for (const janitor_hold *hold = janitor->holds; hold; hold = hold->next)
        held |= hold->job == job;
    pthread_mutex_unlock(&janitor->mutex);
    return held || queue_is_claimed(janitor->queue, job);
}

struct trash {
    int count;
    struct {
        int64_t seq, job;
        char path[PATH_IN_TRASH];
    } items[ROWS_AT_ONCE];
};

static void read_trash(struct store *store, struct trash *trash) {
    struct db *db = store_read(store);
    sqlite3_stmt *rows =
        db_query(db, "SELECT seq, job, path FROM trash ORDER BY seq DESC LIMIT ?", "i", ROWS_AT_ONCE);
    for (trash->count = 0; db_next(db, rows); trash->count++) {
        trash->items[trash->count].seq = sqlite3_column_int64(rows, 0);
        trash->items[trash->count].job = sqlite3_column_int64(rows, 1);
        snprintf(trash->items[trash->count].path, PATH_IN_TRASH, "%s", db_text(rows, 2));
    }
    store_release(store, db);
}

static bool forget_trash(struct db *db, void *context) {
    const struct trash *trash = context;
    for (int i = 0; i < trash->count; i++)
        db_run(db, "DELETE FROM trash WHERE seq = ?", "l", trash->items[i].seq);
    return true;
}

/* Returns whether it got anywhere. */
static bool sweep(struct janitor *janitor) {
    const char *folder = store_folder(janitor->store);
    char path[PATH_MAX];
    struct trash trash;
    read_trash(janitor->store, &trash);
    if (trash.count == 0)
        return false;
    int lock = open(disk_path(path, "%s/" STORE_FILES_LOCK, folder), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    bool backing_up = lock >= 0 && flock(lock, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    int removed = 0;
    for (int i = 0; i < trash.count && !backing_up; i++) {
        if (trash.items[i].job && is_in_use(janitor, trash.items[i].job))
            continue;
        if (!disk_remove(disk_path(path, "%s/%s", folder, trash.items[i].path)))
            log_line("cannot remove %s: %s", path, strerror(errno));
        trash.items[removed++] = trash.items[i];
    }
    if (lock >= 0)
        close(lock);
    trash.count = removed;
    return removed > 0 && store_write(janitor->store, forget_trash, &trash) == STORE_OK;
}

void janitor_sweep(struct janitor *janitor) {
    sweep(janitor);
}

/* A mesh's file is written before its row. */
static void remove_unlisted_meshes(struct store *store) {
    char path[PATH_MAX];
    DIR *meshes = opendir(disk_path(path, "%s/meshes", store_folder(store)));
    if (!meshes)
        return;
    struct db *db = store_read(store);
    for (const struct dirent *entry; (entry = readdir(meshes));) {
        char id[ID_SIZE];
        const char *extension = strstr(entry->d_name, ".msh");
        snprintf(id, sizeof id, "%.*s", extension ? (int)(extension - entry->d_name) : 0, entry->d_name);
        if (id_is_valid(id) &&
            !db_integer(db,
                        "SELECT ?1 IN (SELECT id FROM meshes) "
                        "OR ('meshes/' || ?1 || '.msh') IN (SELECT path FROM trash)",
                        "s", id) &&
            !db_failed(db))
            unlinkat(dirfd(meshes), entry->d_name, 0);
    }
    store_release(store, db);
    closedir(meshes);
}

/* ---- Rows ---- */

struct removal {
    int64_t key, removed;
};

static bool hide_study(struct db *db, void *context) {
    const struct removal *removal = context;
    db_run(db, "UPDATE studies SET state = 'deleted' WHERE seq = ?", "l", removal->key);
    db_run(db, "DELETE FROM idempotency_keys WHERE study = ?", "l", removal->key);
    return true;
}

static bool remove_members(struct db *db, void *context) {
    struct removal *removal = context;
    removal->removed =
        db_run(db, "DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs WHERE lane = ? LIMIT ?)", "li",
               removal->key, ROWS_AT_ONCE);
    if (removal->removed < ROWS_AT_ONCE)
        db_run(db, "DELETE FROM studies WHERE seq = ?", "l", removal->key);
    return true;
}

static bool remove_expired_jobs(struct db *db, void *context) {
    struct removal *removal = context;
    removal->removed = db_run(db,
                              "DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs INDEXED BY jobs_by_end "
                              "WHERE lane <= 0 AND finished < ? LIMIT ?)",
                              "li", removal->key, ROWS_AT_ONCE);
    return true;
}

static void remove_in_pieces(struct janitor *janitor, store_change change, int64_t key) {
    struct removal removal = {.key = key, .removed = ROWS_AT_ONCE};
    while (removal.removed == ROWS_AT_ONCE && !janitor->stopping &&
           store_write(janitor->store, change, &removal) == STORE_OK)
        continue;
}

store_status janitor_delete_study(struct janitor *janitor, int64_t study) {
    store_status status = store_write(janitor->store, hide_study, &(struct removal){.key = study});
    if (status == STORE_OK) {
        queue_withdraw(janitor->queue, study, 0);
        remove_in_pieces(janitor, remove_members, study);
    }
    return status;
}

static bool shrink_database(struct db *db, void *context) {
    (void)context;
    db_script(db, "PRAGMA incremental_vacuum(500)");
    return true;
}

/* Returns whether there may be more to do. */
static bool remove_rows(struct janitor *janitor) {
    int64_t expiry = janitor->lifetime > 0 ? clock_now() - (int64_t)(1000 * janitor->lifetime) : 0;
    struct db *db = store_read(janitor->store);
    int64_t study =
        db_integer(db, "SELECT seq FROM studies WHERE state <> 'live' AND (state = 'deleted' OR seq <= ?)",
                   "l", janitor->last_old_study);
    if (!study && expiry > 0)
        study =
            db_integer(db,
                       "SELECT lane FROM lanes JOIN studies ON seq = lane "
                       "WHERE state = 'live' AND queued + running = 0 AND coalesce(finished, created) < ?",
                       "l", expiry);
    bool jobs = db_integer(db, "SELECT 1 FROM jobs INDEXED BY jobs_by_end WHERE lane <= 0 AND finished < ?",
                           "l", expiry);
    bool slack = db_integer(db, "PRAGMA freelist_count", "") > 250;
    store_release(janitor->store, db);

    if (jobs)
        remove_in_pieces(janitor, remove_expired_jobs, expiry);
    if (slack) /* a little each round, so that deleting gives the disk back */
        store_write(janitor->store, shrink_database, NULL);
    return study && janitor_delete_study(janitor, study) == STORE_OK && store_has_room(janitor->store, 0);
}

static void *run(void *argument) {
    struct janitor *janitor = argument;
    while (!janitor->stopping) {
        bool more = remove_rows(janitor);
        more |= sweep(janitor);
        store_keep_reserve(janitor->store);
        pthread_mutex_lock(&janitor->mutex);
        if (!more && !janitor->stopping)
            clock_wait(&janitor->stop, &janitor->mutex, clock_seconds() + ROUND_SECONDS);
        pthread_mutex_unlock(&janitor->mutex);
    }
    return NULL;
}

struct janitor *janitor_start(struct store *store, struct queue *queue, double lifetime) {
    struct janitor *janitor = malloc(sizeof *janitor);
    if (!janitor)
        return NULL;
    *janitor = (struct janitor){.store = store,
                                .queue = queue,
                                .lifetime = lifetime,
                                .mutex = PTHREAD_MUTEX_INITIALIZER,
                                .stop = PTHREAD_COND_INITIALIZER};
    remove_unlisted_meshes(store);
    struct db *db = store_read(store);
    janitor->last_old_study = db_integer(db, "SELECT max(seq) FROM studies", "");
    if (store_release(store, db) == STORE_OK && pthread_create(&janitor->thread, NULL, run, janitor) == 0)
        return janitor;
    free(janitor);
    return NULL;
}

void janitor_stop(struct janitor *janitor) {
    if (!janitor)
        return;
    pthread_mutex_lock(&janitor->mutex);
    janitor->stopping = true;
    pthread_cond_signal(&janitor->stop);
    pthread_mutex_unlock(&janitor->mutex);
    pthread_join(janitor->thread, NULL);
    free(janitor);
}
