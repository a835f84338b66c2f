#include "study/table.h"

#include "report/flatten.h"
#include "text/json_write.h"
#include "text/quote.h"

#include <inttypes.h>

static json_t *parse(buffer *text, const char *json) {
    json_t *value = json ? json_loads(json, JSON_DECODE_ANY, NULL) : NULL;
    text->failed |= json && !value;
    return value;
}

/* ---- CSV ---- */

/* The values that `object` has under the names; without an object, the names. */
static void append_cells(buffer *text, const json_t *names, const json_t *object) {
    for (size_t i = 0; i < json_array_size(names); i++) {
        const json_t *name = json_array_get(names, i);
        buffer_puts(text, ",");
        text_csv_value(text, object ? json_object_get(object, json_string_value(name)) : name);
    }
}

static void append_csv_remarks(buffer *text, const table_member *member) {
    json_t *warnings = parse(text, member->warnings), *error = parse(text, member->error);
    buffer codes = {0}, cause = {0};
    for (size_t i = 0; i < json_array_size(warnings); i++)
        buffer_printf(&codes, "%s%s", i ? " " : "",
                      json_string_value(json_object_get(json_array_get(warnings, i), "code")));
    const char *pointer = json_string_value(json_object_get(error, "pointer"));
    const char *detail = json_string_value(json_object_get(error, "detail"));
    if (pointer && *pointer)
        buffer_printf(&cause, "%s: ", pointer);
    buffer_puts(&cause, detail ? detail : "");
    buffer_puts(text, ",");
    text_csv_string(text, codes.data ? codes.data : "");
    buffer_puts(text, ",");
    text_csv_string(text, cause.data ? cause.data : "");
    text->failed |= codes.failed || cause.failed;
    buffer_free(&codes);
    buffer_free(&cause);
    json_decref(warnings);
    json_decref(error);
}

static void append_csv_row(const study_table *table, const table_member *member, const json_t *row,
                           buffer *text) {
    buffer_printf(text, "%" PRId64 ",%s,%s", member->index, member->id, member->status);
    json_t *inputs = parse(text, member->inputs), *flat = report_flatten(row);
    text->failed |= !inputs || !flat;
    append_cells(text, table->inputs, inputs);
    append_cells(text, table->columns, flat);
    json_decref(inputs);
    json_decref(flat);
    append_csv_remarks(text, member);
    buffer_puts(text, "\n");
}

/* ---- JSON ---- */

static void append_json_row(const study_table *table, const table_member *member, const json_t *row,
                            buffer *text) {
    buffer_printf(text, "%s\n{\"member\":%" PRId64 ",\"job\":\"%s\",\"status\":\"%s\",\"inputs\":%s",
                  table->rows ? "," : "", member->index, member->id, member->status, member->inputs);
    size_t brace = text->size;
    if (json_object_size(row) > 0)
        text_write_json(text, row);
    else
        buffer_puts(text, "{\"level\":null}");
    if (text->failed)
        return;
    text->data[brace] = ','; /* the row's keys join the member's */
    text->size--;
    buffer_printf(text, ",\"expected_eoc\":%s,\"warnings\":%s,\"error\":%s}",
                  member->expected_eoc ? member->expected_eoc : "{}",
                  member->warnings ? member->warnings : "[]", member->error ? member->error : "null");
}

/* ---- Both ---- */

void study_table_begin(const study_table *table, buffer *text) {
    if (!table->csv) {
        buffer_puts(text, "{\"rows\":[");
        return;
    }
    buffer_puts(text, "member,job,status");
    append_cells(text, table->inputs, NULL);
    append_cells(text, table->columns, NULL);
    buffer_puts(text, ",warnings,error\n");
}

void study_table_add(study_table *table, const table_member *member, buffer *text) {
    json_t *levels = parse(text, member->levels);
    for (size_t i = 0; i == 0 || i < json_array_size(levels); i++, table->rows++)
        (table->csv ? append_csv_row : append_json_row)(table, member, json_array_get(levels, i), text);
    json_decref(levels);
}

void study_table_end(const study_table *table, buffer *text) {
    buffer_puts(text, table->csv ? "" : "\n]}\n");
}
