/* Fields, their files and their downloads. tests/api/test_fields.py reads the downloads with VTK. */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

#include <cmocka.h>

#include "base/disk.h"
#include "field/export.h"
#include "field/source.h"
#include "field/zip.h"
#include "output/field.h"
#include "support/allocations.h"
#include "support/meshes.h"

static char folder[PATH_MAX];

static bool save(void *context, const petrov_field *field) {
    return petrov_field_save(field, context, NULL) == PETROV_OK;
}

/* Two frames of a solution that the elements hold exactly. */
static petrov_problem linear_problem(petrov_shape shape) {
    petrov_problem problem = petrov_problem_default();
    problem.domain = box_domain(shape, 2);
    problem.exact = petrov_formula("(1 + t)*(x + 2*y)");
    problem.D = petrov_number(3);
    problem.p = problem.r = 1;
    problem.steps.count = 1;
    problem.output = (petrov_output){.levels = PETROV_OUTPUT_FINEST, .count = 2};
    return problem;
}

static void solve_and_save(petrov_shape shape) {
    const petrov_problem problem = linear_problem(shape);
    assert_int_equal(petrov_solve(&problem, &(petrov_options){.context = folder, .on_field = save}, NULL),
                     PETROV_OK);
}

static int make_folder(void **state) {
    (void)state;
    return mkdtemp(disk_path(folder, "%s/petrov-fields-XXXXXX", P_tmpdir)) ? 0 : -1;
}

static int remove_folder(void **state) {
    (void)state;
    return disk_remove(folder) ? 0 : -1;
}

/* Frame 1 of linear_problem(). */
static void assert_linear_field(const char *place, int dimension, int64_t cells) {
    petrov_field *field;
    petrov_error error;
    if (petrov_field_load(place, 0, 1, &field, &error) != PETROV_OK)
        fail_msg("%s", error.detail);
    const petrov_field_info info = petrov_field_describe(field);
    assert_true(info.frame == 1 && info.t == 1 && info.degree == 2 && info.has_error);
    assert_int_equal(info.dimension, dimension);
    assert_int_equal(info.cells, cells);
    int64_t nodes = 0;
    for (int64_t index = 0; index < info.cells; index++) {
        petrov_field_cell cell;
        petrov_field_sample(field, index, &cell);
        nodes += cell.node_count;
        for (int i = 0; i < 9; i++)
            assert_true(cell.D[i / 3][i % 3] == (i % 4 == 0 && i / 3 < dimension ? 3 : 0));
        for (int node = 0; node < cell.node_count; node++) {
            assert_true(fabs(cell.u[node] - 2 * (cell.points[node][0] + 2 * cell.points[node][1])) < 1e-9);
            assert_true(fabs(cell.q[node][0] + 6) + fabs(cell.q[node][1] + 12) + fabs(cell.q[node][2]) <
                        1e-8);
            assert_true(fabs(cell.error[node]) < 1e-9);
        }
    }
    assert_int_equal(nodes, info.nodes);
    petrov_field_free(field);
}

static buffer file_bytes(const char *name) {
    char path[PATH_MAX];
    disk_mapping mapping;
    assert_true(disk_load(disk_path(path, "%s/%s", folder, name), &mapping));
    buffer bytes = {0};
    buffer_append(&bytes, mapping.bytes, mapping.size);
    disk_unmap(&mapping);
    return bytes;
}

static void saved_fields_load_and_are_as_large_as_estimated(void **state) {
    (void)state;
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++) {
        solve_and_save(shape);
        const petrov_domain domain = box_domain(shape, 2);
        const pv_mesh_counts counts = pv_mesh_count(&domain, 0);
        assert_linear_field(folder, domain.dimension, (int64_t)counts.cells[shape]);
        buffer mesh = file_bytes("level-0.mesh"), frame = file_bytes("level-0-1.field");
        const double spare =
            pv_field_estimate(&counts, 1, true, 2).disk - (double)(mesh.size + 2 * frame.size);
        assert_true(spare >= 0 && spare <= 3 * 4096);
        buffer_free(&mesh);
        buffer_free(&frame);
    }
}

/* These files were written once. If this test fails, stored results have changed their meaning. */
static void files_of_version_1_still_open(void **state) {
    (void)state;
    assert_linear_field("tests/data/fields-1/mixed", 2, 2);
    assert_linear_field("tests/data/fields-1/hex", 3, 1);
    assert_linear_field("tests/data/fields-1/tet", 3, 1);
}

static void put_file(const char *name, const buffer *bytes, size_t size) {
    char path[PATH_MAX];
    FILE *file = fopen(disk_path(path, "%s/%s", folder, name), "wb");
    assert_int_equal(fwrite(bytes->data, 1, size, file), size);
    fclose(file);
}

static void assert_damaged(const char *words) {
    petrov_field *field;
    petrov_error error;
    assert_int_equal(petrov_field_load(folder, 0, 1, &field, &error), PETROV_DAMAGED);
    assert_null(field);
    if (!strstr(error.detail, words) || strstr(error.detail, folder))
        fail_msg("%s", error.detail);
}

static void reseal(buffer *bytes) {
    const uLong checksum = crc32_z(0, (const Bytef *)bytes->data, bytes->size - 4);
    for (int i = 0; i < 4; i++)
        bytes->data[bytes->size - 4 + i] = (char)(checksum >> 8 * i);
}

static void damage_is_found(void **state) {
    (void)state;
    solve_and_save(PETROV_QUAD);
    for (int which = 0; which < 2; which++) {
        const char *name = which ? "level-0.mesh" : "level-0-1.field";
        buffer bytes = file_bytes(name);
        for (size_t at = 0; at < bytes.size; at += at < 64 ? 1 : 7) {
            put_file(name, &bytes, at);
            assert_damaged(name);
            bytes.data[at] ^= 16;
            put_file(name, &bytes, bytes.size);
            assert_damaged("checksum");
            bytes.data[at] ^= 16;
        }
        for (size_t word = 8; word < 32; word += 4) { /* the version and the header, with a right checksum */
            bytes.data[word]++;
            reseal(&bytes);
            put_file(name, &bytes, bytes.size);
            assert_damaged(word == 8 ? "newer" : "do not fit");
            bytes.data[word]--;
        }
        reseal(&bytes);
        put_file(name, &bytes, bytes.size);
        assert_linear_field(folder, 2, 4);
        buffer_free(&bytes);
    }
    char path[PATH_MAX];
    unlink(disk_path(path, "%s/level-0.mesh", folder));
    assert_damaged("missing");
    petrov_field *field;
    assert_int_equal(petrov_field_load(folder, 0, 2, &field, NULL), PETROV_IO);
    assert_int_equal(errno, ENOENT);
}

static void a_failed_save_leaves_the_old_file(void **state) {
    (void)state;
    solve_and_save(PETROV_QUAD);
    petrov_field *field;
    char path[PATH_MAX];
    assert_int_equal(petrov_field_load(folder, 0, 1, &field, NULL), PETROV_OK);
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, limit.rlim_max});
    const petrov_status status = petrov_field_save(field, folder, NULL);
    const int cause = errno;
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_int_equal(status, PETROV_IO);
    assert_int_equal(cause, EFBIG);
    assert_int_not_equal(access(disk_path(path, "%s/level-0-1.field.tmp", folder), F_OK), 0);
    petrov_field_free(field);
    assert_linear_field(folder, 2, 4);
}

enum { DOWNLOAD_KINDS = 5 };

static void free_mesh(void *owned, const petrov_mesh *lent) {
    assert_ptr_equal(owned, lent);
    petrov_mesh_free(owned);
}

static petrov_status open_download(int kind, field_stream **stream) {
    const petrov_domain domain = box_domain(PETROV_TET, 1);
    petrov_mesh *mesh;
    if (kind < 2)
        return field_open_vtu(folder, 0, 1, &(petrov_vtu_format){.raw = kind, .single = kind}, stream, NULL);
    if (kind == 2)
        return field_open_json(folder, 0, 1, stream, NULL);
    if (kind == 3)
        return field_open_zip(folder, 0, 2, (const double[]){0, 1}, stream, NULL);
    const petrov_status status = pv_mesh_of_domain(&domain, 0, &mesh, NULL);
    return status == PETROV_OK ? field_open_surface((field_mesh_loan){mesh, free_mesh, mesh}, stream, NULL)
                               : status;
}

static petrov_status download(int kind, size_t piece, uLong *checksum) {
    field_stream *stream;
    petrov_error error = {.status = open_download(kind, &stream)};
    if (error.status != PETROV_OK)
        return error.status;
    static Bytef bytes[100000];
    uint64_t total = 0;
    for (ptrdiff_t size; (size = field_stream_read(stream, bytes, piece, &error)) > 0;
         total += (uint64_t)size)
        *checksum = crc32_z(*checksum, bytes, (size_t)size);
    if (error.status == PETROV_OK && field_stream_size(stream) != FIELD_SIZE_UNKNOWN)
        assert_int_equal(total, field_stream_size(stream));
    field_stream_close(stream);
    return error.status;
}

static void downloads_do_not_depend_on_how_they_are_read(void **state) {
    (void)state;
    solve_and_save(PETROV_TET);
    for (int kind = 0; kind < DOWNLOAD_KINDS; kind++) {
        uLong whole = 0, bytewise = 0;
        assert_int_equal(download(kind, 100000, &whole), PETROV_OK);
        assert_int_equal(download(kind, 1, &bytewise), PETROV_OK);
        assert_int_not_equal(whole, 0);
        assert_int_equal(whole, bytewise);
    }
}

/* The entries stand in a sparse file as if five gigabytes came before them. Python checks the archive. */
static void a_zip_may_pass_four_gigabytes(void **state) {
    (void)state;
    const uint64_t start = 5000000000;
    zip_writer zip = {.offset = start};
    buffer bytes = {0};
    for (int i = 0; i < 2; i++) {
        zip_begin_entry(&zip, &bytes, i ? "second" : "first", 4);
        assert_true(zip_add_piece(&zip, &bytes, "text", 4));
    }
    zip_finish(&zip, &bytes);
    assert_int_equal(zip.offset, start + bytes.size);
    char path[PATH_MAX];
    const int descriptor = open(disk_path(path, "%s/large.zip", folder), O_WRONLY | O_CREAT, 0600);
    assert_int_equal(pwrite(descriptor, bytes.data, bytes.size, (off_t)start), bytes.size);
    close(descriptor);
    char script[] = "import sys, zipfile; archive = zipfile.ZipFile(sys.argv[1]); "
                    "sys.exit(archive.read('first') + archive.read('second') != b'texttext')";
    char *const command[] = {"/usr/bin/python3", "-c", script, path, NULL};
    pid_t python;
    int status = -1;
    assert_int_equal(posix_spawn(&python, command[0], NULL, NULL, command, NULL), 0);
    waitpid(python, &status, 0);
    assert_int_equal(status, 0);
    buffer_free(&bytes);
    buffer_free(&zip.directory);
}

static petrov_status download_once(void *kind) {
    return download(*(int *)kind, 4096, &(uLong){0});
}

static petrov_status export_once(void *field) {
    field_export files = {.folder = folder};
    const petrov_status added = field_export_add(&files, field, NULL),
                        finished = field_export_finish(&files, NULL);
    return added != PETROV_OK ? added : finished;
}

static petrov_status create_once(void *model) {
    petrov_mesh *mesh;
    petrov_field *field = NULL;
    petrov_status status = pv_mesh_of_domain(&((pv_model *)model)->problem->domain, 0, &mesh, NULL);
    if (status == PETROV_OK)
        status = pv_field_create(model, mesh, 0, PETROV_VECTOR_PLAIN, &field, NULL);
    petrov_field_free(field);
    petrov_mesh_free(mesh);
    return status;
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    const petrov_problem problem = linear_problem(PETROV_TRIANGLE);
    pv_model model;
    assert_int_equal(pv_model_build(&model, &problem, &(petrov_options){0}, NULL), PETROV_OK);
    fail_each_allocation(create_once, &model);
    pv_model_free(&model);
    solve_and_save(PETROV_TRIANGLE);
    for (int kind = 0; kind < DOWNLOAD_KINDS; kind++)
        fail_each_allocation(download_once, &kind);
    petrov_field *field;
    assert_int_equal(petrov_field_load(folder, 0, 1, &field, NULL), PETROV_OK);
    fail_each_allocation(export_once, field);
    petrov_field_free(field);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_fields_load_and_are_as_large_as_estimated),
        cmocka_unit_test(files_of_version_1_still_open),
        cmocka_unit_test(damage_is_found),
        cmocka_unit_test(a_failed_save_leaves_the_old_file),
        cmocka_unit_test(downloads_do_not_depend_on_how_they_are_read),
        cmocka_unit_test(a_zip_may_pass_four_gigabytes),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
