#include "findings.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

void note_finding(void *context, const char *key, const char *detail) {
    findings *found = context;
    const size_t length = strlen(found->text);
    snprintf(found->text + length, sizeof found->text - length, "\n%s: %s", key, detail);
    found->count++;
}

static void note_fault(void *context, const petrov_error *fault) {
    note_finding(context, fault->pointer, fault->detail);
}

petrov_options collecting(findings *found) {
    *found = (findings){0};
    return (petrov_options){.context = found, .on_fault = note_fault, .on_warning = note_finding};
}

static bool has_line(const findings *found, const char *key, const char *words) {
    char start[300];
    snprintf(start, sizeof start, "\n%s: ", key);
    for (const char *line = found->text; (line = strstr(line, start)); line++) {
        const char *match = strstr(line, words);
        if (match && match < strchrnul(line + 1, '\n'))
            return true;
    }
    return false;
}

void assert_lines(const findings *found, const char *const *wanted) {
    int count = 0;
    for (; *wanted; wanted += 2, count++)
        if (!has_line(found, wanted[0], wanted[1]))
            fail_msg("no \"%s: ... %s\" among:%s", wanted[0], wanted[1], found->text);
    if (count != found->count)
        fail_msg("expected %d findings, not:%s", count, found->text);
}

void assert_check_finds(const petrov_problem *problem, const char *const *wanted) {
    findings found;
    const petrov_options options = collecting(&found);
    const petrov_status status = petrov_check(problem, &options, NULL, NULL);
    assert_lines(&found, wanted);
    assert_int_equal(status, *wanted && **wanted == '/' ? PETROV_INVALID : PETROV_OK);
}

void build_model(pv_model *model, const petrov_problem *problem) {
    petrov_error error;
    if (pv_problem_check_ranges(problem, NULL, &error) != PETROV_OK ||
        pv_model_build(model, problem, NULL, &error) != PETROV_OK)
        fail_msg("%s: %s", error.pointer, error.detail);
}

petrov_mesh *three_squares(void) {
    static const char FILE_TEXT[] =
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
        "$PhysicalNames\n4\n2 1 \"sand\"\n2 2 \"clay\"\n1 11 \"inlet\"\n1 13 \"seam\"\n$EndPhysicalNames\n"
        "$Nodes\n8\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 3 0 0\n5 0 1 0\n6 1 1 0\n7 2 1 0\n8 3 1 0\n$EndNodes\n"
        "$Elements\n6\n1 1 2 11 1 1 5\n2 1 2 12 2 4 8\n3 1 2 13 3 2 6\n"
        "4 3 2 1 1 1 2 6 5\n5 3 2 2 2 2 3 7 6\n6 3 2 7 3 3 4 8 7\n$EndElements\n";
    petrov_mesh *mesh = NULL;
    assert_int_equal(petrov_mesh_read_gmsh(FILE_TEXT, sizeof FILE_TEXT - 1, &mesh, NULL), PETROV_OK);
    return mesh;
}
