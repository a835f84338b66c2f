/* How much the daemon's cache of meshes lends at a time. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <pthread.h>
#include <stdlib.h>

#include "base/disk.h"
#include "routes/mesh_cache.h"
#include "store/meshes.h"

static char folder[] = "/tmp/petrov-meshes-XXXXXX";
static struct store *store;

/* The cache goes by the size that a mesh's row states, so one triangle can stand for any mesh. */
static void store_mesh(const char *id, int cells) {
    static const char file[] = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                               "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
                               "$Elements\n1\n1 2 2 1 1 1 2 3\n$EndElements\n";
    json_t *document = json_pack("{s:i}", "cells", cells);
    assert_int_equal(stored_mesh_add(store, id, file, sizeof file - 1, document), STORE_OK);
    json_decref(document);
}

static int open_store(void **state) {
    (void)state;
    store = mkdtemp(folder) ? store_open(folder) : NULL;
    assert_non_null(store);
    store_mesh("huge", 5000000);
    store_mesh("large", 600000);
    store_mesh("other", 600000);
    store_mesh("small", 100);
    return 0;
}

static int close_store(void **state) {
    (void)state;
    store_close(store);
    return !disk_remove(folder);
}

static const petrov_mesh *borrow(struct mesh_cache *cache, const char *id, petrov_status expected) {
    const petrov_mesh *mesh = NULL;
    petrov_error error;
    assert_int_equal(mesh_cache_borrow(cache, id, &mesh, &error), expected);
    return mesh;
}

static void a_mesh_is_parsed_only_if_it_fits_beside_those_in_use(void **state) {
    (void)state;
    struct mesh_cache *cache = mesh_cache_create(store, 0);
    const petrov_mesh *large = borrow(cache, "large", PETROV_OK);
    borrow(cache, "huge", PETROV_OK);
    borrow(cache, "other", PETROV_NO_MEMORY);
    borrow(cache, "small", PETROV_OK);
    assert_ptr_equal(borrow(cache, "large", PETROV_OK), large);
    mesh_cache_return(cache, large);
    borrow(cache, "other", PETROV_NO_MEMORY);
    mesh_cache_return(cache, large);
    borrow(cache, "other", PETROV_OK);
    borrow(cache, "absent", PETROV_INVALID);
    mesh_cache_free(cache);
}

enum { CLIENTS = 6, TURNS = 100 };
static _Atomic int served;

static void *take_turns(void *cache) {
    static const char *const IDS[] = {"huge", "large", "other"};
    static _Atomic int next;
    for (int turn = 0; turn < TURNS; turn++) {
        const petrov_mesh *mesh;
        petrov_error error;
        if (mesh_cache_borrow(cache, IDS[next++ % 3], &mesh, &error) == PETROV_OK) {
            served += petrov_mesh_describe(mesh).cells == 1;
            mesh_cache_return(cache, mesh);
        }
    }
    return NULL;
}

static void all_who_wait_for_room_are_served(void **state) {
    (void)state;
    struct mesh_cache *cache = mesh_cache_create(store, 100);
    pthread_t clients[CLIENTS];
    for (int i = 0; i < CLIENTS; i++)
        assert_int_equal(pthread_create(&clients[i], NULL, take_turns, cache), 0);
    for (int i = 0; i < CLIENTS; i++)
        pthread_join(clients[i], NULL);
    assert_int_equal(served, CLIENTS * TURNS);
    mesh_cache_free(cache);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mesh_is_parsed_only_if_it_fits_beside_those_in_use),
        cmocka_unit_test(all_who_wait_for_room_are_served),
    };
    return cmocka_run_group_tests(tests, open_store, close_store);
}
