#include "store/meshes.h"

#include "base/disk.h"
#include "base/id.h"
#include "base/log.h"
#include "store/mesh_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char *path_of(const struct store *store, const char *id, char path[PATH_MAX]) {
    return disk_path(path, "%s/meshes/%s.msh", store_folder(store), id);
}

struct addition {
    const char *id;
    int64_t checksum;
    const json_t *document;
};

static bool add_row(struct db *db, void *context) {
    const struct addition *mesh = context;
    db_run(db, "INSERT INTO meshes (id, checksum, document) VALUES (?, ?, ?)", "slj", mesh->id,
           mesh->checksum, mesh->document);
    return true;
}

store_status stored_mesh_add(struct store *store, const char *id, const void *bytes, size_t size,
                             const json_t *document) {
    char path[PATH_MAX];
    if (!disk_write_file(path_of(store, id, path), bytes, size)) {
        bool full = disk_is_full(errno);
        log_line("cannot write %s: %s", path, strerror(errno));
        return full ? STORE_FULL : STORE_FAILED;
    }
    store_status status =
        store_write(store, add_row, &(struct addition){id, mesh_file_checksum(bytes, size), document});
    if (status != STORE_OK)
        unlink(path);
    return status;
}

static petrov_status missing(const char *id, petrov_error *error) {
    static const char advice[] = "upload the Gmsh file with POST /v1/meshes and give the id of the reply";
    *error = (petrov_error){.status = PETROV_INVALID, .pointer = "/domain/mesh"};
    if (id_is_valid(id))
        snprintf(error->detail, sizeof error->detail, "no mesh has the id \"%s\"; %s", id, advice);
    else
        snprintf(error->detail, sizeof error->detail,
                 "this is not a mesh's id. The service opens no file by name: %s", advice);
    return PETROV_INVALID;
}

petrov_status stored_mesh_find(struct store *store, const char *id, stored_mesh *found, petrov_error *error) {
    struct db *db = store_read(store);
    sqlite3_stmt *row =
        db_query(db, "SELECT checksum, document ->> 'cells' FROM meshes WHERE id = ?", "s", id);
    bool exists = db_next(db, row);
    *found =
        exists ? (stored_mesh){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)} : (stored_mesh){0};
    if (store_release(store, db) == STORE_OK)
        return exists ? PETROV_OK : missing(id, error);
    *error =
        (petrov_error){PETROV_IO, "/domain/mesh", "the database failed; the service's log has the cause"};
    return PETROV_IO;
}

petrov_status stored_mesh_read(struct store *store, const char *id, petrov_mesh **mesh, petrov_error *error) {
    char folder[PATH_MAX];
    stored_mesh row;
    petrov_status status = stored_mesh_find(store, id, &row, error);
    if (status != PETROV_OK)
        return status;
    status =
        mesh_file_read(disk_path(folder, "%s/meshes", store_folder(store)), id, row.checksum, mesh, error);
    /* The mesh may have been deleted in between. */
    return status == PETROV_IO && stored_mesh_find(store, id, &row, error) != PETROV_OK ? error->status
                                                                                        : status;
}

struct deletion {
    const char *id;
    mesh_users *users;
};

/* If it has users, the foreign keys refuse. */
static bool delete_row(struct db *db, void *context) {
    const struct deletion *mesh = context;
    *mesh->users = (mesh_users){
        .jobs = db_integer(db, "SELECT count(*) FROM jobs WHERE mesh = ? AND lane <= 0", "s", mesh->id),
        .studies = db_integer(db, "SELECT count(DISTINCT lane) FROM jobs WHERE mesh = ? AND lane > 0", "s",
                              mesh->id),
        .models = db_integer(db, "SELECT count(*) FROM models WHERE mesh = ?", "s", mesh->id)};
    return db_run(db, "DELETE FROM meshes WHERE id = ?", "s", mesh->id) > 0;
}

store_status stored_mesh_delete(struct store *store, const char *id, mesh_users *users) {
    return store_write(store, delete_row, &(struct deletion){id, users});
}
