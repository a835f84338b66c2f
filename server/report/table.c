/* The table for programs: JSON and CSV. */
#include "report/table.h"

#include "report/columns.h"
#include "report/flatten.h"
#include "text/quote.h"

json_t *report_table_json(const json_t *document) {
    const report_layout layout = report_layout_of(document);
    return json_pack("{s:O?, s:O?, s:o}", "norms", json_object_get(layout.job, "norms"), "expected_eoc",
                     layout.expected, "rows",
                     layout.rows ? json_incref((json_t *)layout.rows) : json_array());
}

/* The names of a flat row, or its values under those of `first`. */
static void write_csv_line(buffer *text, json_t *first, const json_t *row) {
    const char *key, *comma = "";
    json_t *ignored;
    json_object_foreach(first, key, ignored) {
        buffer_puts(text, comma);
        if (row)
            text_csv_value(text, json_object_get(row, key));
        else
            text_csv_string(text, key);
        comma = ",";
    }
    buffer_puts(text, "\n");
}

void report_table_csv(buffer *text, const json_t *document) {
    const json_t *rows = json_object_get(document, "levels");
    if (json_array_size(rows) == 0) {
        buffer_puts(text, "level,steps,tau,cells,dofs,h,seconds\n");
        return;
    }
    json_t *first = report_flatten(json_array_get(rows, 0));
    write_csv_line(text, first, NULL);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = report_flatten(json_array_get(rows, i));
        text->failed |= !first || !row;
        write_csv_line(text, first, row);
        json_decref(row);
    }
    json_decref(first);
}
