/* What a daemon finds of the tasks of the one before it. */
#include "slurm/bundle.h"

#include "base/disk.h"
#include "slurm/task.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool adopt_job(struct bundle *bundle, const char *id) {
    struct db *db = store_read(bundle->store);
    sqlite3_stmt *row = db_query(db, "SELECT seq, task IS ?, status = 'cancelled' FROM jobs WHERE id = ?",
                                 "ls", bundle->seq, id);
    bool found = db_next(db, row), unwanted = !found || sqlite3_column_int(row, 2);
    int64_t seq = found && sqlite3_column_int(row, 1) ? sqlite3_column_int64(row, 0) : 0;
    if (store_release(bundle->store, db) != STORE_OK)
        return false;
    struct claim *claim = seq ? queue_adopt(bundle->queue, seq) : NULL;
    if ((seq && !claim) || !bundle_add(bundle, claim))
        return false;
    struct bundled_job *job = &bundle->jobs[bundle->count - 1];
    snprintf(job->id, sizeof job->id, "%s", id);
    job->unwanted = unwanted;
    return true;
}

/* A task without orders was being given up. It gets no jobs, so the queue takes them back. */
static bool adopt_jobs(struct bundle *bundle) {
    char path[PATH_MAX];
    FILE *orders = fopen(disk_path(path, "%s/" TASK_ORDERS, bundle->folder), "re");
    if (!orders && errno == ENOENT)
        orders = fopen(disk_path(path, "%s/" TASK_TAKEN, bundle->folder), "re");
    if (!orders) {
        bundle->cancel_wanted = true;
        return errno == ENOENT;
    }
    char *line = NULL;
    size_t capacity = 0;
    bool ok = true;
    for (ssize_t size; ok && (size = getline(&line, &capacity, orders)) > 0;) {
        json_t *order = json_loadb(line, size, 0, NULL);
        const char *id = json_string_value(json_object_get(order, "id"));
        ok = !id || !id_is_valid(id) || adopt_job(bundle, id);
        json_decref(order);
    }
    free(line);
    fclose(orders);
    return ok;
}

static bool read_rows(struct store *store, struct queue *queue, struct bundle **list) {
    struct db *db = store_read(store);
    sqlite3_stmt *rows = db_query(db, "SELECT seq, name, coalesce(scheduler_id, '') FROM tasks", "");
    bool ok = true;
    while (ok && db_next(db, rows)) {
        struct bundle *bundle = bundle_create(store, queue);
        ok = bundle != NULL;
        if (!ok)
            break;
        bundle->seq = sqlite3_column_int64(rows, 0);
        snprintf(bundle->name, sizeof bundle->name, "%s", db_text(rows, 1));
        snprintf(bundle->slurm_id, sizeof bundle->slurm_id, "%s", db_text(rows, 2));
        disk_path(bundle->folder, "%s/tasks/%s", store_folder(store), bundle->name);
        bundle->next = *list;
        *list = bundle;
    }
    return store_release(store, db) == STORE_OK && ok;
}

static void remove_other_folders(struct store *store, const struct bundle *list) {
    char path[PATH_MAX];
    DIR *folders = opendir(disk_path(path, "%s/tasks", store_folder(store)));
    for (const struct dirent *entry; folders && (entry = readdir(folders));) {
        const struct bundle *bundle = list;
        while (bundle && strcmp(bundle->name, entry->d_name) != 0)
            bundle = bundle->next;
        if (!bundle && entry->d_name[0] != '.')
            disk_remove(disk_path(path, "%s/tasks/%s", store_folder(store), entry->d_name));
    }
    if (folders)
        closedir(folders);
}

bool bundles_adopt(struct store *store, struct queue *queue, struct bundle **list) {
    bool ok = read_rows(store, queue, list);
    for (struct bundle *bundle = *list; ok && bundle; bundle = bundle->next)
        ok = adopt_jobs(bundle);
    if (ok)
        remove_other_folders(store, *list);
    return ok;
}

static bool delete_rows(struct db *db, void *context) {
    (void)context;
    db_run(db, "DELETE FROM tasks", "");
    return true;
}

int64_t bundles_abandon(struct store *store) {
    struct db *db = store_read(store);
    int64_t count = db_integer(db, "SELECT count(*) FROM tasks", "");
    store_release(store, db);
    remove_other_folders(store, NULL);
    if (count)
        store_write(store, delete_rows, NULL);
    return count;
}
