/* The order that tells a worker to run a job (worker/protocol.h). */
#include "queue/internal.h"

#include "base/disk.h"

static void append_path(buffer *order, const char *key, const char *path) {
    buffer_printf(order, ",\"%s\":", key);
    buffer_json_string(order, path);
}

bool queue_write_order(struct queue *queue, const struct claim *claim, int64_t previous_lane,
                       const char *stop_file, buffer *orders) {
    bool same_job = claim->lane > 0 && claim->lane == previous_lane;
    size_t start = orders->size;
    struct db *db = store_read(queue->store);
    sqlite3_stmt *row = db_query(
        db,
        "SELECT coalesce(inputs, 'null'), iif(?, NULL, coalesce("
        "(SELECT text FROM job_texts WHERE job = seq), "
        "(SELECT job FROM study_texts WHERE study = lane))), "
        "coalesce((SELECT checksum FROM meshes WHERE meshes.id = mesh), 'null') FROM jobs WHERE seq = ?",
        "il", same_job, claim->seq);
    bool found = db_next(db, row) && (same_job || db_text(row, 1));
    if (found) {
        buffer_printf(orders, "{\"id\":\"%s\",\"inputs\":%s,\"mesh_checksum\":%s", claim->id, db_text(row, 0),
                      db_text(row, 2));
        if (!same_job) {
            buffer_puts(orders, ",\"job\":");
            buffer_puts(orders, db_text(row, 1));
        }
    }
    if (store_release(queue->store, db) != STORE_OK || !found) {
        orders->size = start;
        return false;
    }
    char path[PATH_MAX];
    append_path(orders, "folder", disk_path(path, "%s/jobs/%s", store_folder(queue->store), claim->id));
    append_path(orders, "meshes", disk_path(path, "%s/meshes", store_folder(queue->store)));
    append_path(orders, "stop", stop_file);
    buffer_printf(orders, ",\"memory_limit\":%.17g,\"time_limit\":%.17g}\n", queue->limits.memory,
                  queue->limits.seconds);
    return !orders->failed;
}
