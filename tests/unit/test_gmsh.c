/* The Gmsh reader on files written here. tests/api/test_gmsh_files.py gives it files that Gmsh wrote. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "base/buffer.h"
#include "support/allocations.h"
#include "support/meshes.h"

/* One mesh in both formats: a unit square in the groups 1 "steel" and 9 "all", and a clockwise second-order
 * triangle to its right in 2 and 9. The bottom edges are in 5 "bottom", the first of them also in 6; the edge
 * between the cells is in 7. In these templates, which write_file() expands, %i marks an int, %s a size and
 * %d a double, and a ~ the end of a line that only a text file has. */
#define NAMES "$PhysicalNames\n3\n1 5 \"bottom\"\n2 1 \"steel\"\n2 9 \"all of it\"\n$EndPhysicalNames\n"

static const char FORMAT_2[] =
    NAMES "$Nodes\n6\n"
          "%i10 %d0 %d0 %d0~%i2000000000 %d1 %d0 %d0~%i7 %d1 %d1 %d0~%i40 %d0 %d1 %d0~%i3 %d3 %d0 %d0~"
          "%i99 %d50 %d50 %d50~\n$EndNodes\n$Elements\n9\n"
          "@1,15,2 %i4 %i1 %i10~@2,1,2 %i5 %i1 %i10 %i2000000000~@3,1,2 %i6 %i1 %i10 %i2000000000~"
          "@4,8,2 %i5 %i2 %i3 %i2000000000 %i99~@5,1,2 %i7 %i3 %i7 %i2000000000~"
          "@6,3,2 %i9 %i1 %i10 %i2000000000 %i7 %i40~@7,3,2 %i1 %i1 %i10 %i2000000000 %i7 %i40~"
          "@8,9,3 %i2 %i2 %i0 %i2000000000 %i7 %i3 %i99 %i99 %i99~"
          "@9,9,1 %i9 %i2000000000 %i7 %i3 %i99 %i99 %i99~\n$EndElements\n";

#define BOUNDS "%d0 %d0 %d0 %d1 %d1 %d0 "
static const char FORMAT_4[] =
    "$Entities\n%s1 %s3 %s2 %s0~%i1 %d0 %d0 %d0 %s1 %i4~"
    "%i1 " BOUNDS "%s2 %i5 %i-6 %s2 %i1 %i-1~%i2 " BOUNDS "%s1 %i5 %s0~%i3 " BOUNDS "%s1 %i7 %s0~"
    "%i1 " BOUNDS "%s2 %i9 %i1 %s0~%i2 " BOUNDS "%s2 %i2 %i9 %s0~\n$EndEntities\n"
    "$Nodes\n%s3 %s6 %s3 %s2000000000~%i0 %i1 %i0 %s0~"
    "%i1 %i1 %i1 %s2~%s10~%s2000000000~%d0 %d0 %d0 %d0.5~%d1 %d0 %d0 %d0.5~"
    "%i2 %i1 %i0 %s4~%s7~%s40~%s3~%s99~%d1 %d1 %d0~%d0 %d1 %d0~%d3 %d0 %d0~%d50 %d50 %d50~\n$EndNodes\n"
    "$Elements\n%s6 %s6 %s1 %s8~%i0 %i1 %i15 %s1~%s1 %s10~%i1 %i1 %i1 %s1~%s2 %s10 %s2000000000~"
    "%i1 %i2 %i8 %s1~%s4 %s3 %s2000000000 %s99~%i1 %i3 %i1 %s1~%s5 %s7 %s2000000000~"
    "%i2 %i1 %i3 %s1~%s6 %s10 %s2000000000 %s7 %s40~"
    "%i2 %i2 %i9 %s1~%s8 %s2000000000 %s7 %s3 %s99 %s99 %s99~\n$EndElements\n"
    "$Custom\n$Nodes\n$EndCustom\n" NAMES;

typedef struct {
    bool version_4, binary, big_endian;
    int size_width;
} dialect;

static const dialect DIALECTS[] = {
    {false, false, false, 8}, {true, false, false, 8}, {false, true, false, 8}, {false, true, true, 8},
    {true, true, false, 8},   {true, true, true, 8},   {true, true, false, 4},  {true, true, true, 4},
};
enum { DIALECT_COUNT = sizeof DIALECTS / sizeof *DIALECTS };

static void put_number(buffer *file, dialect d, char kind, double number) {
    uint64_t bits = (uint64_t)(int64_t)number;
    if (kind == 'd')
        memcpy(&bits, &number, 8);
    const int width = kind == 'd' ? 8 : kind == 's' ? d.size_width : 4;
    for (int i = 0; d.binary && i < width; i++)
        buffer_append(file, &(unsigned char){bits >> 8 * (d.big_endian ? width - 1 - i : i)}, 1);
    if (!d.binary)
        buffer_printf(file, "%.17g ", number);
}

static buffer write_file(dialect d) {
    buffer file = {0};
    buffer_printf(&file, "$Comments\nby a test\n$EndComments\n$MeshFormat\n%s %d %d\n",
                  d.version_4 ? "4.1" : "2.2", d.binary, d.size_width);
    if (d.binary)
        put_number(&file, d, 'i', 1);
    buffer_puts(&file, "\n$EndMeshFormat\n");
    for (char *at = (char *)(d.version_4 ? FORMAT_4 : FORMAT_2); *at;) {
        if (*at == '%') {
            const char kind = at[1];
            put_number(&file, d, kind, strtod(at + 2, &at));
            at += *at == ' ';
        } else if (*at == '@') { /* an element's tag, type and count of tags; in binary, a run of one */
            const double tag = strtod(at + 1, &at), type = strtod(at + 1, &at), tags = strtod(at + 1, &at);
            const double header[2][4] = {{tag, type, tags}, {type, 1, tags, tag}};
            for (int i = 0; i < 3 + d.binary; i++)
                put_number(&file, d, 'i', header[d.binary][i]);
            at++;
        } else {
            buffer_append(&file, *at == '~' ? "\n" : at, *at != '~' || !d.binary);
            at++;
        }
    }
    return file;
}

/* From a copy of just that size, so that the sanitizer sees any read beyond it. */
static petrov_status read_bytes(const char *bytes, size_t size, petrov_mesh **mesh, petrov_error *error) {
    char *copy = memcpy(malloc(size + !size), bytes, size);
    const petrov_status status = petrov_mesh_read_gmsh(copy, size, mesh, error);
    free(copy);
    return status;
}

/* Frees the file. */
static petrov_mesh *read_file(buffer file) {
    petrov_mesh *mesh;
    petrov_error error;
    if (read_bytes(file.data, file.size, &mesh, &error) != PETROV_OK)
        fail_msg("%s", error.detail);
    buffer_free(&file);
    return mesh;
}

static void assert_group(const petrov_group *group, int tag, const char *name, int64_t size) {
    assert_int_equal(group->tag, tag);
    assert_string_equal(group->name ? group->name : "(none)", name);
    assert_int_equal(group->size, size);
}

static void assert_groups_lie_right(const petrov_mesh *mesh) {
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        int region;
        const petrov_shape shape = petrov_mesh_cell(mesh, cell, NULL, &region);
        assert_int_equal(region, shape == PETROV_QUAD ? 0 : 1);
        const pv_group_set *sets = mesh->region_sets.sets;
        assert_int_equal(sets[sets[mesh->regions[cell]].rest].group, 2);
    }
    for (int32_t face = 0; face < mesh->boundary_count; face++) {
        int64_t ends[4];
        double a[3], b[3];
        petrov_mesh_boundary_face(mesh, face, ends);
        petrov_mesh_vertex(mesh, ends[0], a);
        petrov_mesh_vertex(mesh, ends[1], b);
        const bool bottom = a[1] + b[1] == 0, left = bottom && a[0] + b[0] < 2;
        assert_int_equal(petrov_mesh_face_in_part(mesh, face, 0), bottom);
        assert_int_equal(petrov_mesh_face_in_part(mesh, face, 1), left);
        assert_int_equal(petrov_mesh_face_parts(mesh, face, NULL, 0), bottom + left);
    }
}

/* Frees the mesh. */
static void assert_is_the_sample(petrov_mesh *coarse) {
    for (int halvings = 0; halvings <= 2; halvings++) {
        petrov_mesh *mesh = level_mesh(&(petrov_domain){.mesh = coarse}, halvings);
        const petrov_mesh_info info = petrov_mesh_describe(mesh);
        assert_mesh_consistent(mesh);
        assert_true(fabs(mesh_volume(mesh) - 2) < 1e-14);
        assert_true(info.straightened && info.upper[0] == 3 && info.upper[1] == 1);
        assert_int_equal(info.cells, 2 << 2 * halvings);
        assert_int_equal(pv_mesh_ungrouped_cells(mesh), 0);
        assert_int_equal(info.region_count, 3);
        assert_group(&info.regions[0], 1, "steel", 1 << 2 * halvings);
        assert_group(&info.regions[1], 2, "(none)", 1 << 2 * halvings);
        assert_group(&info.regions[2], 9, "all of it", 2 << 2 * halvings);
        assert_int_equal(info.part_count, 3);
        assert_group(&info.parts[0], 5, "bottom", 2 << halvings);
        assert_group(&info.parts[1], 6, "(none)", 1 << halvings);
        assert_group(&info.parts[2], 7, "(none)", 0);
        assert_groups_lie_right(mesh);
        petrov_mesh_free(mesh);
    }
    petrov_mesh_free(coarse);
}

static void every_dialect_gives_the_same_mesh(void **state) {
    (void)state;
    for (int i = 0; i < DIALECT_COUNT; i++)
        assert_is_the_sample(read_file(write_file(DIALECTS[i])));
}

/* Frees the file. */
static buffer replaced(buffer file, const char *old, const char *new) {
    buffer result = {0};
    const char *at = file.data;
    assert_non_null(strstr(at, old));
    for (const char *found; (found = strstr(at, old)); at = found + strlen(old))
        buffer_printf(&result, "%.*s%s", (int)(found - at), at, new);
    buffer_puts(&result, at);
    buffer_free(&file);
    return result;
}

/* Each byte becomes a unit, but for the bytes 1 and 2, which become the surrogates of U+1F525. */
static buffer as_utf16(buffer file, bool big_endian, bool marked) {
    buffer result = {0};
    for (ptrdiff_t i = -marked; i < (ptrdiff_t)file.size; i++) {
        const unsigned byte = i < 0 ? 0xFEFF : (unsigned char)file.data[i];
        const unsigned unit = byte == 1 ? 0xD83D : byte == 2 ? 0xDD25 : byte;
        buffer_append(&result, (unsigned char[]){unit >> 8 * big_endian, unit >> 8 * !big_endian}, 2);
    }
    buffer_free(&file);
    return result;
}

static void text_is_read_however_it_was_saved(void **state) {
    (void)state;
    static const char *const CHANGES[][2] = {
        {"\n", "\r\n"},           {"\n", "\r"},      {" \n", "\n"},
        {"\n", " \t\n\n"},        {" 0 ", "\t+0  "}, {"$Comments", "\xEF\xBB\xBF$Comments"},
        {"50 50", "5.0D+01 .5e2"}};
    for (int d = 0; d < 2; d++) {
        for (size_t i = 0; i < sizeof CHANGES / sizeof *CHANGES; i++)
            assert_is_the_sample(read_file(replaced(write_file(DIALECTS[d]), CHANGES[i][0], CHANGES[i][1])));
        for (int form = 0; form < 4; form++)
            assert_is_the_sample(read_file(as_utf16(write_file(DIALECTS[d]), form & 1, form & 2)));
    }
}

static void names_become_utf8(void **state) {
    (void)state;
    static const char *const NAME_PAIRS[][2] = {{"St\xC3\xA4hle \"<b>\"", "Stähle \"<b>\""},
                                                {"St\xE4hle \x80", "Stähle €"},
                                                {"a\033b", "a\uFFFDb"},
                                                {"\xED\xA0\xBD", "í\u00A0½"},
                                                {"", "(none)"},
                                                {"\xE4\1\2", "ä\U0001F525"}};
    for (size_t i = 0; i < 6; i++) {
        const buffer file = replaced(write_file(DIALECTS[0]), "steel", NAME_PAIRS[i][0]);
        petrov_mesh *mesh = read_file(i == 5 ? as_utf16(file, false, true) : file);
        assert_group(&mesh->info.regions[0], 1, NAME_PAIRS[i][1], 1);
        petrov_mesh_free(mesh);
    }
}

static void refusals_name_the_place_and_the_cure(void **state) {
    (void)state;
    static const struct {
        int dialect;
        const char *old, *new, *place, *cure;
    } FAULTS[] = {
        {1, "4.1 0", "4 0", "line 5: the file has format 4.0", "-format msh41"},
        {0, "2.2 0", "2.2 1", "line 5: the file says that it is binary", "-format msh41"},
        {0, "$MeshFormat", "Point(1) = {0, 0, 0};", "line 1: this is not a Gmsh mesh", "mesh it first"},
        {0, "\n", "", "line 1: this is not a Gmsh mesh", "--data-binary"},
        {0, "7 1 1 0", "7 1,5 1 0", "line 18: found \"1,5\" in place of a coordinate", "export"},
        {0, "7 1 1 0", "7 1 1", "line 18: this line has too few or too many", "export"},
        {0, "7 1 1 0", "7 nan 1 0", "line 18: node 7", "mesh the geometry"},
        {0, "7 1 1 0", "7 1 1 0.01", "element 6 lies off the xy plane", "Physical Volume"},
        {0, "7 1 1 0", "7 0.1 0.1 0", "element 6 at (0, 0) is tangled", "Recombine"},
        {0, "7 1 1 0", "8 1 1 0", "element 6 uses node 7", "export"},
        {0, "99 50", "7 50", "node 7 is listed twice", "export"},
        {0, "$Nodes\n6", "$Nodes\n5", "line 21: $EndNodes is missing", "export"},
        {0, "$Nodes\n6", "$Nodes\n9000000000000000000", "line 23: found $EndNodes", "export"},
        {0, "$Nodes\n6", "$Nodes\n99999999999999999999", "line 15: found \"9999", "export"},
        {0, "\n7 3 2", "\n7 6 2", "line 32: element 7 is a prism", "remove Recombine"},
        {0, "\n7 3 2", "\n7 19 2", "line 32: element 7 is a pyramid", "remove Recombine"},
        {0, "\n7 3 2", "\n7 999 2", "line 32: element 7 has the unknown type 999", "triangles"},
        {0, "\n7 3 2 1", "\n7 3 2 9", "element 7 has the same corners as element 6", "BooleanFragments"},
        {0, "Elements", "Ignored", "ends without $Elements", "gmsh -2"},
        {1, "3 6 3 2000000000", "3 7 3 2000000000", "$Nodes announces 7", "export"},
    };
    for (size_t i = 0; i < sizeof FAULTS / sizeof *FAULTS; i++) {
        buffer file = replaced(write_file(DIALECTS[FAULTS[i].dialect]), FAULTS[i].old, FAULTS[i].new);
        petrov_mesh *mesh;
        petrov_error error = {0};
        const petrov_status status = read_bytes(file.data, file.size, &mesh, &error);
        assert_refusal(status, &error, "/domain/mesh", FAULTS[i].place);
        assert_refusal(status, &error, "/domain/mesh", FAULTS[i].cure);
        buffer_free(&file);
    }
}

static void a_file_cut_inside_a_section_is_refused(void **state) {
    (void)state;
    for (int i = 0; i < DIALECT_COUNT; i++) {
        buffer file = write_file(DIALECTS[i]);
        const size_t whole =
            (size_t)((char *)memmem(file.data, file.size, "$EndElements", 12) + 12 - file.data);
        for (size_t size = 0; size < whole; size++) {
            petrov_mesh *mesh;
            petrov_error error = {0};
            const petrov_status status = read_bytes(file.data, size, &mesh, &error);
            assert_refusal(status, &error, "/domain/mesh", size > 45 ? "truncated" : "line ");
        }
        buffer_free(&file);
    }
}

static void damaged_bytes_cost_no_more_memory(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 4000; trial++) {
        buffer file = write_file(DIALECTS[trial % DIALECT_COUNT]);
        file.data[(size_t)(mesh_test_random(&seed) * (double)file.size)] =
            "\177\37799"[trial / DIALECT_COUNT % 4];
        petrov_mesh *mesh;
        allocations_start(ALLOCATIONS_NEVER_FAIL);
        const petrov_status status = read_bytes(file.data, file.size, &mesh, NULL);
        petrov_mesh_free(mesh);
        const allocation_report report = allocations_stop();
        assert_true(status == PETROV_OK || status == PETROV_INVALID);
        assert_int_equal(report.live, 0);
        assert_true(report.peak_bytes < 100000);
        buffer_free(&file);
    }
}

static petrov_status read_and_refine(void *context) {
    const buffer *file = context;
    petrov_mesh *mesh, *fine = NULL;
    petrov_status status = petrov_mesh_read_gmsh(file->data, file->size, &mesh, NULL);
    if (status == PETROV_OK)
        status = pv_mesh_of_domain(&(petrov_domain){.mesh = mesh}, 1, &fine, NULL);
    petrov_mesh_free(fine);
    petrov_mesh_free(mesh);
    return status;
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) {
        buffer file = as_utf16(write_file(DIALECTS[i]), false, true);
        fail_each_allocation(read_and_refine, &file);
        buffer_free(&file);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_dialect_gives_the_same_mesh),
        cmocka_unit_test(text_is_read_however_it_was_saved),
        cmocka_unit_test(names_become_utf8),
        cmocka_unit_test(refusals_name_the_place_and_the_cure),
        cmocka_unit_test(a_file_cut_inside_a_section_is_refused),
        cmocka_unit_test(damaged_bytes_cost_no_more_memory),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
