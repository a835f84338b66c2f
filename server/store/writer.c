/* `mutex` guards `incoming`, `stopping` and each waiter's `settled`. All else belongs to the writer's thread,
 * which holds no lock while it runs changes and callbacks. */
#include "store/writer.h"

#include "base/clock.h"
#include "base/log.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

/* When changes that nobody waits for keep coming, commits are spaced out, so that each carries many. */
enum { STREAM_COMMITS = 4 };
static const double STREAM_SECONDS = 0.01, RETRY_SECONDS = 0.5, QUIET_SECONDS = 60;

struct write {
    store_change change;
    void (*committed)(void *context, store_status status); /* NULL if its caller waits */
    void *context;
    store_status status;
    bool settled;
    struct write *next;
};

struct write_list {
    struct write *first, *last;
    bool awaited;
};

struct writer {
    struct db *db;
    const char *reserve;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t arrived, settled;
    struct write_list incoming, held; /* `held` waits for the disk to recover */
    bool stopping;
    atomic_bool stalled;
    int unawaited_commits; /* in a row */
    double last_commit, logged_at;
    int logged_code;
};

static void append(struct write_list *list, struct write *write) {
    write->next = NULL;
    *(list->last ? &list->last->next : &list->first) = write;
    list->last = write;
    list->awaited |= !write->committed;
}

/* Runs one change inside the open transaction. Returns a failure only if it dooms the transaction. */
static db_error apply(struct db *db, struct write *write) {
    db_run(db, "SAVEPOINT change", "");
    bool wanted = write->change(db, write->context);
    db_error error = db_reset(db);
    if (error.code != SQLITE_OK && (error.code & 0xff) != SQLITE_CONSTRAINT)
        return error;
    write->status = error.code != SQLITE_OK ? STORE_CONFLICT : wanted ? STORE_OK : STORE_REFUSED;
    if (write->status != STORE_OK)
        db_run(db, "ROLLBACK TO change", "");
    db_run(db, "RELEASE change", "");
    return db_reset(db);
}

/* Commits the writes from `first` up to `end`, or none of them. */
static db_error commit(struct db *db, struct write *first, const struct write *end) {
    db_run(db, "BEGIN IMMEDIATE", "");
    db_error error = db_reset(db);
    for (struct write *write = first; write != end && error.code == SQLITE_OK; write = write->next)
        error = apply(db, write);
    if (error.code == SQLITE_OK) {
        db_run(db, "COMMIT", "");
        error = db_reset(db);
    }
    if (db_in_transaction(db)) {
        db_run(db, "ROLLBACK", "");
        db_reset(db);
    }
    return error;
}

static void settle(struct writer *writer, struct write *write) {
    if (write->committed) {
        write->committed(write->context, write->status);
        free(write);
        return;
    }
    pthread_mutex_lock(&writer->mutex);
    write->settled = true;
    pthread_cond_broadcast(&writer->settled);
    pthread_mutex_unlock(&writer->mutex);
}

static bool may_pass(const db_error *error) {
    int kind = error->code & 0xff;
    return kind == SQLITE_FULL || kind == SQLITE_IOERR || kind == SQLITE_BUSY || kind == SQLITE_NOMEM;
}

/* A full disk lasts, and the log may be on it. */
static void complain(struct writer *writer, const db_error *error) {
    if (error->code == writer->logged_code && clock_seconds() < writer->logged_at + QUIET_SECONDS)
        return;
    log_line("cannot write to the database: %s", error->message);
    writer->logged_code = error->code;
    writer->logged_at = clock_seconds();
}

/* After a batch has failed: one change must not take the others with it. */
static void commit_alone(struct writer *writer, struct write *write, bool may_hold) {
    may_hold = may_hold && write->committed;
    if (may_hold && writer->held.first) {
        append(&writer->held, write);
        return;
    }
    db_error error = commit(writer->db, write, write->next);
    if (error.code != SQLITE_OK) {
        complain(writer, &error);
        if (may_hold && may_pass(&error)) {
            append(&writer->held, write);
            return;
        }
        write->status = db_error_is_full(&error) ? STORE_FULL : STORE_FAILED;
    }
    settle(writer, write);
}

static void commit_batch(struct writer *writer, struct write *first, bool may_hold) {
    db_error error = commit(writer->db, first, NULL);
    if (db_error_is_full(&error)) {
        unlink(writer->reserve);
        db_script(writer->db, "PRAGMA wal_checkpoint"); /* lets the log be written over from its start */
        db_reset(writer->db);
    }
    for (struct write *write = first, *next; write; write = next) {
        next = write->next;
        if (error.code == SQLITE_OK)
            settle(writer, write);
        else
            commit_alone(writer, write, may_hold);
    }
    if (writer->stalled && !writer->held.first)
        log_line("the database can be written again");
    writer->stalled = writer->held.first != NULL;
}

/* With the mutex held. */
static void wait_for_batch(struct writer *writer) {
    while (!writer->incoming.first && !writer->held.first && !writer->stopping)
        pthread_cond_wait(&writer->arrived, &writer->mutex);
    double pause = writer->held.first                            ? RETRY_SECONDS
                   : writer->unawaited_commits >= STREAM_COMMITS ? STREAM_SECONDS
                                                                 : 0;
    while (pause > 0 && !writer->incoming.awaited && !writer->stopping &&
           clock_wait(&writer->arrived, &writer->mutex, writer->last_commit + pause))
        continue;
}

static void *run(void *argument) {
    struct writer *writer = argument;
    for (bool last = false; !last;) {
        pthread_mutex_lock(&writer->mutex);
        wait_for_batch(writer);
        struct write_list fresh = writer->incoming, held = writer->held;
        writer->incoming = writer->held = (struct write_list){0};
        last = writer->stopping;
        pthread_mutex_unlock(&writer->mutex);

        if (held.last)
            held.last->next = fresh.first;
        if (held.first || fresh.first)
            commit_batch(writer, held.first ? held.first : fresh.first, !last);
        writer->last_commit = clock_seconds();
        if (fresh.awaited)
            writer->unawaited_commits = 0;
        else if (writer->unawaited_commits < STREAM_COMMITS)
            writer->unawaited_commits++;
    }
    return NULL;
}

struct writer *writer_start(struct db *db, const char *reserve) {
    struct writer *writer = malloc(sizeof *writer);
    if (!writer)
        return NULL;
    *writer = (struct writer){.db = db,
                              .reserve = reserve,
                              .mutex = PTHREAD_MUTEX_INITIALIZER,
                              .arrived = PTHREAD_COND_INITIALIZER,
                              .settled = PTHREAD_COND_INITIALIZER};
    if (pthread_create(&writer->thread, NULL, run, writer) == 0)
        return writer;
    free(writer);
    return NULL;
}

void writer_stop(struct writer *writer) {
    if (!writer)
        return;
    pthread_mutex_lock(&writer->mutex);
    writer->stopping = true;
    pthread_cond_signal(&writer->arrived);
    pthread_mutex_unlock(&writer->mutex);
    pthread_join(writer->thread, NULL);
    free(writer);
}

store_status writer_write(struct writer *writer, store_change change, void *context) {
    struct write write = {.change = change, .context = context};
    pthread_mutex_lock(&writer->mutex);
    append(&writer->incoming, &write);
    pthread_cond_signal(&writer->arrived);
    while (!write.settled)
        pthread_cond_wait(&writer->settled, &writer->mutex);
    pthread_mutex_unlock(&writer->mutex);
    return write.status; // NOLINT(clang-analyzer-core.StackAddressEscape): settled writes are in no list
}

bool writer_write_later(struct writer *writer, store_change change,
                        void (*committed)(void *context, store_status status), void *context) {
    struct write *write = malloc(sizeof *write);
    if (!write)
        return false;
    *write = (struct write){.change = change, .committed = committed, .context = context};
    pthread_mutex_lock(&writer->mutex);
    if (!writer->incoming.first)
        pthread_cond_signal(&writer->arrived);
    append(&writer->incoming, write);
    pthread_mutex_unlock(&writer->mutex);
    return true;
}

bool writer_is_stalled(struct writer *writer) {
    return writer->stalled;
}
