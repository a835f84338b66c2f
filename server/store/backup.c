/* The database is copied from one snapshot. The files that it names were durable before their rows were,
 * never change, and cannot be removed while STORE_FILES_LOCK is held. The copy of the database gets its name
 * last. */
#include "store/backup.h"

#include "base/disk.h"
#include "base/log.h"
#include "store/migrate.h"
#include "store/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#define UNFINISHED STORE_DATABASE ".tmp"

static bool fail(const char *action, const char *path) {
    log_line("cannot %s %s: %s", action, path, strerror(errno));
    return false;
}

static bool copy_file(const char *from, const char *to) {
    int source = open(from, O_RDONLY | O_CLOEXEC);
    if (source < 0)
        return fail("read", from);
    int copy = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    ssize_t size = copy < 0 ? -1 : 1;
    while (size > 0)
        size = sendfile(copy, source, NULL, 1 << 30);
    bool ok = size == 0 || fail("write", to);
    close(source);
    return (copy < 0 || close(copy) == 0 || fail("write", to)) && ok;
}

static bool is_dots(const struct dirent *entry) {
    return strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0;
}

/* A job without files has no folder. */
static bool copy_folder(const char *from, const char *to) {
    DIR *folder = opendir(from);
    if (!folder)
        return errno == ENOENT || fail("read", from);
    bool ok = disk_make_folders(to) || fail("make", to);
    for (const struct dirent *entry; ok && (entry = readdir(folder));) {
        char source[PATH_MAX], copy[PATH_MAX];
        if (is_dots(entry))
            continue;
        disk_path(source, "%s/%s", from, entry->d_name);
        disk_path(copy, "%s/%s", to, entry->d_name);
        struct stat status;
        ok = stat(source, &status) == 0 && S_ISDIR(status.st_mode) ? copy_folder(source, copy)
                                                                   : copy_file(source, copy);
    }
    closedir(folder);
    return ok;
}

static bool close_checked(struct db *db, const char *path) {
    db_error error = db ? db_reset(db) : (db_error){.code = SQLITE_NOMEM, .message = "out of memory"};
    if (error.code != SQLITE_OK)
        log_line("cannot copy the database %s: %s", path, error.message);
    db_close(db);
    return error.code == SQLITE_OK;
}

static bool copy_database(const char *folder, const char *copy) {
    char path[PATH_MAX];
    struct db *db = db_open(disk_path(path, "%s/" STORE_DATABASE, folder), SQLITE_OPEN_READONLY);
    bool known = db && migrate_knows(db, folder);
    if (known)
        db_run(db, "VACUUM INTO ?", "s", copy);
    return close_checked(db, path) && known;
}

static bool copy_files(const char *folder, const char *target, const char *database, backup_counts *counts) {
    char from[PATH_MAX], to[PATH_MAX];
    struct db *db = db_open(database, SQLITE_OPEN_READWRITE);
    if (!db)
        return close_checked(db, database);
    /* Batch tasks belong to the original; in the copy their jobs run again. */
    db_script(db, "UPDATE jobs SET task = NULL WHERE task IS NOT NULL; DELETE FROM tasks");
    counts->jobs = db_integer(db, "SELECT count(*) FROM jobs", "");

    bool ok = disk_make_folders(disk_path(to, "%s/meshes", target)) || fail("make", to);
    sqlite3_stmt *rows = db_query(db, "SELECT id FROM meshes", "");
    for (; ok && db_next(db, rows); counts->meshes++)
        ok = copy_file(disk_path(from, "%s/meshes/%s.msh", folder, db_text(rows, 0)),
                       disk_path(to, "%s/meshes/%s.msh", target, db_text(rows, 0)));
    rows = db_query(db, "SELECT id FROM jobs WHERE status IN ('done', 'failed')", "");
    while (ok && db_next(db, rows))
        ok = copy_folder(disk_path(from, "%s/jobs/%s", folder, db_text(rows, 0)),
                         disk_path(to, "%s/jobs/%s", target, db_text(rows, 0)));
    return close_checked(db, database) && ok;
}

static bool prepare_target(const char *target) {
    DIR *folder = disk_make_private_folder(target) ? opendir(target) : NULL;
    if (!folder)
        return fail("make", target);
    const struct dirent *entry;
    while ((entry = readdir(folder)) && (is_dots(entry) || strcmp(entry->d_name, "lost+found") == 0))
        continue;
    bool empty = !entry;
    closedir(folder);
    if (!empty)
        log_line("%s is not empty; a backup goes into a new folder", target);
    return empty;
}

static bool publish(const char *target, const char *database) {
    char path[PATH_MAX];
    int folder = open(target, O_RDONLY | O_CLOEXEC);
    bool ok = (folder >= 0 && syncfs(folder) == 0 &&
               rename(database, disk_path(path, "%s/" STORE_DATABASE, target)) == 0 && fsync(folder) == 0) ||
              fail("write", target);
    if (folder >= 0)
        close(folder);
    return ok;
}

bool backup_copy(const char *folder, const char *target, backup_counts *counts) {
    char path[PATH_MAX], database[PATH_MAX];
    *counts = (backup_counts){0};
    if (access(disk_path(path, "%s/" STORE_DATABASE, folder), R_OK) != 0)
        return fail("read", path);
    if (!prepare_target(target))
        return false;
    int lock = open(disk_path(path, "%s/" STORE_FILES_LOCK, folder), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    bool ok = (lock >= 0 && flock(lock, LOCK_EX) == 0) || fail("lock", path);
    disk_path(database, "%s/" UNFINISHED, target);
    ok = ok && copy_database(folder, database) && copy_files(folder, target, database, counts) &&
         publish(target, database);
    if (lock >= 0)
        close(lock);
    if (!ok) {
        disk_remove(database);
        disk_remove(disk_path(path, "%s/jobs", target));
        disk_remove(disk_path(path, "%s/meshes", target));
    }
    return ok;
}
