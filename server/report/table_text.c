/* The table for a terminal. */
#include <math.h>
#include <string.h>

#include "report/columns.h"
#include "report/table.h"
#include "text/quote.h"

enum { PROSE_WIDTH = 100 };

static const char *heading(report_column column) {
    return column.kind == COLUMN_EOC ? "eoc" : column.key;
}

static int width_of(const report_layout *layout, report_column column) {
    char cell[REPORT_CELL_SIZE];
    double width = fmax(strlen(heading(column)), strlen(report_expected_cell(layout, column, cell)));
    for (size_t i = 0; i < json_array_size(layout->rows); i++)
        width = fmax(width, strlen(report_cell(column, json_array_get(layout->rows, i), cell)));
    return (int)width;
}

static void write_rule(buffer *text, int width) {
    for (int i = 0; i < width; i++)
        buffer_puts(text, "-");
    buffer_puts(text, "\n");
}

static void write_grid(buffer *text, const report_layout *layout) {
    char cell[REPORT_CELL_SIZE];
    int widths[REPORT_MAX_COLUMNS], total = 0; /* each with the gap before it */
    for (int i = 0; i < layout->column_count; i++) {
        widths[i] = width_of(layout, layout->columns[i]) + (i ? 2 : 0);
        total += widths[i];
        buffer_printf(text, "%*s", widths[i], heading(layout->columns[i]));
    }
    buffer_puts(text, "\n");
    write_rule(text, total);
    for (size_t row = 0; row < json_array_size(layout->rows); row++) {
        for (int i = 0; i < layout->column_count; i++)
            buffer_printf(text, "%*s", widths[i],
                          report_cell(layout->columns[i], json_array_get(layout->rows, row), cell));
        buffer_puts(text, "\n");
    }
    if (!layout->has_errors || json_object_size(layout->expected) == 0)
        return;
    write_rule(text, total);
    buffer_puts(text, "expected");
    int gap = -(int)strlen("expected");
    for (int i = 0; i < layout->column_count; i++) {
        gap += widths[i];
        if (*report_expected_cell(layout, layout->columns[i], cell)) {
            buffer_printf(text, "%*s", gap, cell);
            gap = 0;
        }
    }
    buffer_puts(text, "\n");
}

static int characters_in(const char *string, size_t size) {
    int count = 0;
    for (size_t i = 0; i < size; i++)
        count += (string[i] & 0xC0) != 0x80;
    return count;
}

static void write_value(buffer *text, const json_t *value) {
    if (json_is_number(value))
        buffer_printf(text, "%.7g", json_number_value(value));
    else
        buffer_puts(text, "-");
}

static void write_label(buffer *text, const char *group, const char *name) {
    enum { LABEL_WIDTH = 26 };
    const size_t start = text->size;
    buffer_printf(text, "  %s", group);
    text_terminal(text, name);
    const int used = text->failed ? 0 : characters_in(text->data + start, text->size - start);
    buffer_printf(text, "%*s", used < LABEL_WIDTH - 2 ? LABEL_WIDTH - used : 2, "");
}

static void write_group(buffer *text, const char *group, json_t *values) {
    const char *name;
    json_t *value;
    json_object_foreach(values, name, value) {
        if (json_is_object(value))
            continue;
        write_label(text, group, name);
        write_value(text, value);
        buffer_puts(text, "\n");
    }
}

static void write_final(buffer *text, const report_layout *layout) {
    const json_t *row = json_array_get(layout->rows, json_array_size(layout->rows) - 1);
    json_t *final = json_object_get(row, "final"), *probe;
    if (!final)
        return;
    buffer_printf(text, "\nOn level %.0f", json_number_value(json_object_get(row, "level")));
    if (!layout->steady)
        buffer_printf(text, ", at T = %.7g", json_number_value(json_object_get(layout->job, "T")));
    buffer_puts(text, ":\n");
    write_group(text, "", final);
    const char *name;
    json_object_foreach(json_object_get(final, "probes"), name, probe) {
        const json_t *flux = json_object_get(probe, "q");
        write_label(text, "probe ", name);
        buffer_puts(text, "u = ");
        write_value(text, json_object_get(probe, "u"));
        for (size_t axis = 0; axis < json_array_size(flux); axis++) {
            buffer_puts(text, axis ? ", " : "   q = (");
            write_value(text, json_array_get(flux, axis));
        }
        buffer_puts(text, ")\n");
    }
    write_group(text, "outflow ", json_object_get(final, "outflow"));
    write_group(text, "integral ", json_object_get(final, "integrals"));
    write_label(text, "balance", "");
    buffer_printf(text, "%.1e\n", json_number_value(json_object_get(row, "balance")));
}

/* "KIND (TOPIC): DETAIL", folded between words. */
static void write_notice(buffer *text, const char *kind, const char *topic, const char *detail) {
    buffer line = {0};
    buffer_printf(&line, "%s%s", kind, *topic ? " (" : "");
    text_terminal(&line, topic);
    buffer_puts(&line, *topic ? "): " : ": ");
    text_terminal(&line, detail);
    text->failed |= line.failed;
    int column = 0;
    for (const char *word = line.failed ? "" : line.data; *word; word += strspn(word, " ")) {
        const size_t size = strcspn(word, " ");
        const int width = characters_in(word, size);
        const bool folds = column > 0 && column + 1 + width > PROSE_WIDTH;
        buffer_puts(text, folds ? "\n  " : column ? " " : "\n");
        buffer_append(text, word, size);
        column = (folds ? 2 : column + (column > 0)) + width;
        word += size;
    }
    buffer_puts(text, "\n");
    buffer_free(&line);
}

void report_table_text(buffer *text, const json_t *document) {
    const report_layout layout = report_layout_of(document);
    const char *name = report_string(document, "name"), *status = report_string(document, "status");
    text_terminal(text, name);
    buffer_puts(text, *name ? "\n" : "");
    report_describe_method(text, &layout);
    buffer_puts(text, "\n\n");
    write_grid(text, &layout);
    write_final(text, &layout);

    const json_t *warnings = json_object_get(document, "warnings"),
                 *error = json_object_get(document, "error");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        write_notice(text, "Warning", report_string(json_array_get(warnings, i), "code"),
                     report_string(json_array_get(warnings, i), "detail"));
    if (json_is_object(error))
        write_notice(text, "Failed", report_string(error, "pointer"), report_string(error, "detail"));
    else if (*status && strcmp(status, "done") != 0)
        buffer_printf(text, "\nThe job is %s, so the table is not complete.\n", status);
}
