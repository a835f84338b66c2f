#include "store/db.h"

#include "base/disk.h"
#include "text/json_write.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { SLOTS = 512, BUSY_MILLISECONDS = 5000 }; /* far more slots than the program has statements */

struct db {
    sqlite3 *handle;
    db_error error;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
        bool used;
    } slots[SLOTS];
    int used[SLOTS], used_count; /* the slots to reset */
};

static bool check(struct db *db, int code) {
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE)
        return true;
    if (!db_failed(db)) {
        bool from_handle = db->handle && sqlite3_extended_errcode(db->handle) == code;
        db->error.code = code;
        db->error.system_error = errno;
        snprintf(db->error.message, sizeof db->error.message, "%s",
                 from_handle ? sqlite3_errmsg(db->handle) : sqlite3_errstr(code));
    }
    return false;
}

struct db *db_open(const char *path, int sqlite_flags) {
    struct db *db = calloc(1, sizeof *db);
    if (db && check(db, sqlite3_open_v2(path, &db->handle,
                                        sqlite_flags | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_EXRESCODE, NULL)))
        sqlite3_busy_timeout(db->handle, BUSY_MILLISECONDS);
    return db;
}

void db_close(struct db *db) {
    if (!db)
        return;
    for (int i = 0; i < SLOTS; i++)
        sqlite3_finalize(db->slots[i].statement);
    sqlite3_close(db->handle);
    free(db);
}

static sqlite3_stmt *prepared(struct db *db, const char *sql) {
    int slot = (int)((uintptr_t)sql % SLOTS);
    while (db->slots[slot].sql && db->slots[slot].sql != sql)
        slot = (slot + 1) % SLOTS;
    if (!db->slots[slot].sql) {
        if (!check(db, sqlite3_prepare_v3(db->handle, sql, -1, SQLITE_PREPARE_PERSISTENT,
                                          &db->slots[slot].statement, NULL)))
            return NULL;
        db->slots[slot].sql = sql;
    }
    if (db->slots[slot].used)
        sqlite3_reset(db->slots[slot].statement);
    else
        db->used[db->used_count++] = slot;
    db->slots[slot].used = true;
    return db->slots[slot].statement;
}

static int bind_json(sqlite3_stmt *statement, int index, const json_t *value) {
    if (!value)
        return sqlite3_bind_null(statement, index);
    buffer text = {0};
    text_write_json(&text, value);
    if (!text.failed)
        return sqlite3_bind_text64(statement, index, text.data, text.size, free, SQLITE_UTF8);
    buffer_free(&text);
    return SQLITE_NOMEM;
}

static sqlite3_stmt *bound(struct db *db, const char *sql, const char *types, va_list values) {
    sqlite3_stmt *statement = db_failed(db) ? NULL : prepared(db, sql);
    for (int i = 0; statement && types[i]; i++) {
        int code = SQLITE_MISUSE;
        if (types[i] == 'i')
            code = sqlite3_bind_int(statement, i + 1, va_arg(values, int));
        else if (types[i] == 'l')
            code = sqlite3_bind_int64(statement, i + 1, va_arg(values, int64_t));
        else if (types[i] == 'd')
            code = sqlite3_bind_double(statement, i + 1, va_arg(values, double));
        else if (types[i] == 's')
            code = sqlite3_bind_text(statement, i + 1, va_arg(values, const char *), -1, SQLITE_STATIC);
        else if (types[i] == 'j')
            code = bind_json(statement, i + 1, va_arg(values, const json_t *));
        if (!check(db, code))
            return NULL;
    }
    return statement;
}

sqlite3_stmt *db_query(struct db *db, const char *sql, const char *types, ...) {
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = bound(db, sql, types, values);
    va_end(values);
    return statement;
}

bool db_next(struct db *db, sqlite3_stmt *rows) {
    if (!rows || db_failed(db))
        return false;
    errno = 0;
    int code = sqlite3_step(rows);
    return check(db, code) && code == SQLITE_ROW;
}

int64_t db_run(struct db *db, const char *sql, const char *types, ...) {
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = bound(db, sql, types, values);
    va_end(values);
    while (db_next(db, statement))
        continue;
    return db_failed(db) ? 0 : sqlite3_changes64(db->handle);
}

int64_t db_integer(struct db *db, const char *sql, const char *types, ...) {
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = bound(db, sql, types, values);
    va_end(values);
    if (!db_next(db, statement))
        return 0;
    int64_t value = sqlite3_column_int64(statement, 0);
    return check(db, sqlite3_reset(statement)) ? value : 0;
}

const char *db_text(sqlite3_stmt *row, int column) {
    return (const char *)sqlite3_column_text(row, column);
}

json_t *db_json(struct db *db, sqlite3_stmt *row, int column) {
    const char *text = db_text(row, column);
    if (!text)
        return NULL;
    json_error_t error;
    json_t *value = json_loads(text, JSON_DECODE_ANY, &error);
    if (!value)
        check(db, json_error_code(&error) == json_error_out_of_memory ? SQLITE_NOMEM : SQLITE_CORRUPT);
    return value;
}

void db_script(struct db *db, const char *sql) {
    errno = 0;
    if (!db_failed(db))
        check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

bool db_failed(const struct db *db) {
    return db->error.code != SQLITE_OK;
}

db_error db_reset(struct db *db) {
    while (db->used_count > 0) {
        int slot = db->used[--db->used_count];
        sqlite3_reset(db->slots[slot].statement);
        sqlite3_clear_bindings(db->slots[slot].statement);
        db->slots[slot].used = false;
    }
    db_error error = db->error;
    db->error.code = SQLITE_OK;
    return error;
}

bool db_error_is_full(const db_error *error) {
    int kind = error->code & 0xff;
    return kind == SQLITE_FULL ||
           ((kind == SQLITE_IOERR || kind == SQLITE_CANTOPEN) && disk_is_full(error->system_error));
}

bool db_in_transaction(struct db *db) {
    return !sqlite3_get_autocommit(db->handle);
}
