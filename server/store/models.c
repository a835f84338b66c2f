#include "store/models.h"

#include "store/jobs.h"

enum { KEPT_EVALUATIONS = 100, UNANSWERED_MILLISECONDS = 3600 * 1000 };

bool models_put(struct db *db, const char *name, const char *mesh, const char *document, int64_t now) {
    bool is_new = !db_run(db, "DELETE FROM models WHERE name = ?", "s", name);
    db_run(db, "INSERT INTO models (name, created, mesh, document) VALUES (?, ?, ?, ?)", "slss", name, now,
           mesh, document);
    return is_new;
}

json_t *models_find(struct db *db, const char *name, int64_t *created) {
    sqlite3_stmt *row = db_query(db, "SELECT document, created FROM models WHERE name = ?", "s", name);
    if (!db_next(db, row))
        return NULL;
    if (created)
        *created = sqlite3_column_int64(row, 1);
    return db_json(db, row, 0);
}

bool models_delete(struct db *db, const char *name) {
    db_run(db, "DELETE FROM jobs WHERE seq IN (SELECT job FROM evaluations WHERE model = ?)", "s", name);
    return db_run(db, "DELETE FROM models WHERE name = ?", "s", name);
}

void models_retire_evaluation(struct db *db, const char *model, int64_t job, int64_t now) {
    int64_t newest = db_integer(
        db, "INSERT INTO evaluations (job, model) SELECT seq, ? FROM jobs WHERE seq = ? RETURNING seq", "sl",
        model, job);
    db_run(db, "DELETE FROM jobs WHERE seq IN (SELECT job FROM evaluations WHERE seq <= ?)", "l",
           newest - KEPT_EVALUATIONS);
    /* Those whose clients waited on a daemon that died. */
    db_run(db,
           "DELETE FROM jobs INDEXED BY jobs_by_lane "
           "WHERE lane = ? AND finished < ? AND seq NOT IN (SELECT job FROM evaluations)",
           "il", LANE_MODELS, now - UNANSWERED_MILLISECONDS);
}
