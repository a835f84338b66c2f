#include "store/studies.h"

#include <stdio.h>

void studies_begin(struct db *db, const new_study *study, study_key *key) {
    key->first_job = jobs_reserve(db, study->members);
    key->seq = db_integer(db,
                          "INSERT INTO studies (id, name, created, members, first_job, inputs) "
                          "VALUES (?, ?, ?, ?, ?, ?) RETURNING seq",
                          "ssllls", key->id, study->name, study->created, study->members, key->first_job,
                          study->inputs);
    db_run(db, "INSERT INTO study_texts (study, job, columns, posted) VALUES (?, ?, ?, ?)", "lsss", key->seq,
           study->job, study->columns, study->posted);
}

bool studies_publish(struct db *db, const study_key *key, const idempotency *request) {
    char earlier[ID_SIZE];
    if (idempotency_find(db, request, earlier) != IDEMPOTENCY_NEW)
        return false;
    db_run(db, "UPDATE studies SET state = 'live' WHERE seq = ?", "l", key->seq);
    idempotency_record(db, request, 0, key->seq);
    return true;
}

bool studies_find(struct db *db, const char *id, study_key *key) {
    sqlite3_stmt *row =
        db_query(db, "SELECT seq, first_job, id FROM studies WHERE id = ? AND state = 'live'", "s", id);
    if (!db_next(db, row))
        return false;
    *key = (study_key){.seq = sqlite3_column_int64(row, 0), .first_job = sqlite3_column_int64(row, 1)};
    snprintf(key->id, sizeof key->id, "%s", db_text(row, 2));
    return true;
}
