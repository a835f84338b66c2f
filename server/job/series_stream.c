#include "job/series_stream.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/disk.h"
#include "job/series.h"
#include "text/quote.h"

struct series_stream {
    FILE *file; /* NULL if nothing was written yet */
    char *kept;
    series_format format;
    int level, dimension;
    json_t *header, *probes, *outflow, *integrals;
    char *line;
    size_t line_capacity;
    const char *cursor; /* in `line`: at the comma before the next number */
    bool damaged, has_rows, ended;
    buffer made; /* waits to be read */
};

static petrov_status fail(petrov_error *error, petrov_status status, const char *detail) {
    *error = (petrov_error){.status = status};
    snprintf(error->detail, sizeof error->detail, "%s", detail);
    return status;
}

static petrov_status fault_of(const series_stream *stream, petrov_error *error) {
    if (stream->made.failed)
        return fail(error, PETROV_NO_MEMORY, "there is not enough memory to read the series");
    if (stream->damaged)
        return fail(error, PETROV_DAMAGED, "the stored series is damaged, or from a newer version of Petrov");
    if (stream->file && ferror(stream->file))
        return fail(error, PETROV_IO, "the stored series cannot be read");
    return PETROV_OK;
}

/* False at the end, and at a line that is still being written. */
static bool next_line(series_stream *stream) {
    errno = 0;
    const ssize_t length = stream->file ? getline(&stream->line, &stream->line_capacity, stream->file) : -1;
    stream->made.failed |= length < 0 && errno == ENOMEM;
    return length > 0 && stream->line[length - 1] == '\n';
}

static const char *name_at(const json_t *names, size_t index) {
    const char *name = json_string_value(json_array_get(names, index));
    return name ? name : "";
}

/* ---- Rows ---- */

static void copy_number(series_stream *stream, const char *before) {
    stream->damaged |= *stream->cursor != ',';
    if (stream->damaged)
        return;
    const char *number = stream->cursor + 1;
    const size_t length = strspn(number, "0123456789+-.e");
    buffer_puts(&stream->made, before);
    buffer_append(&stream->made, number, length);
    buffer_puts(&stream->made, length == 0 && stream->format == SERIES_JSON ? "null" : "");
    stream->cursor = number + length;
}

static void write_key(series_stream *stream, const json_t *names, size_t index) {
    buffer_puts(&stream->made, index ? "," : "");
    buffer_json_string(&stream->made, name_at(names, index));
}

static void write_named(series_stream *stream, const char *before, const json_t *names) {
    buffer_puts(&stream->made, before);
    for (size_t i = 0; i < json_array_size(names); i++) {
        write_key(stream, names, i);
        copy_number(stream, ":");
    }
}

static void write_json_row(series_stream *stream) {
    copy_number(stream, stream->has_rows ? ",\n{\"t\":" : "\n{\"t\":");
    copy_number(stream, ",\"u_min\":");
    copy_number(stream, ",\"u_max\":");
    copy_number(stream, ",\"mass\":");
    buffer_puts(&stream->made, ",\"probes\":{");
    for (size_t i = 0; i < json_array_size(stream->probes); i++) {
        write_key(stream, stream->probes, i);
        copy_number(stream, ":{\"u\":");
        for (int axis = 0; axis < stream->dimension; axis++)
            copy_number(stream, axis ? "," : ",\"q\":[");
        buffer_puts(&stream->made, "]}");
    }
    write_named(stream, "},\"outflow\":{", stream->outflow);
    write_named(stream, "},\"integrals\":{", stream->integrals);
    buffer_puts(&stream->made, "}}");
}

static void write_csv_row(series_stream *stream) {
    const size_t count = 4 + (1 + stream->dimension) * json_array_size(stream->probes) +
                         json_array_size(stream->outflow) + json_array_size(stream->integrals);
    for (size_t i = 0; i < count; i++)
        copy_number(stream, i ? "," : "");
    buffer_puts(&stream->made, "\n");
}

static void take_line(series_stream *stream) {
    if (!next_line(stream)) {
        buffer_puts(&stream->made, stream->format == SERIES_JSON ? "]}\n" : "");
        stream->ended = true;
        return;
    }
    char *rest;
    const long level = strtol(stream->line, &rest, 10);
    stream->cursor = rest;
    stream->damaged |= rest == stream->line;
    if (level != stream->level)
        return;
    (stream->format == SERIES_JSON ? write_json_row : write_csv_row)(stream);
    stream->damaged |= *stream->cursor != '\n';
    stream->has_rows = true;
}

ptrdiff_t series_read(series_stream *stream, void *bytes, size_t size, petrov_error *error) {
    while (stream->made.size < size && !stream->ended && fault_of(stream, error) == PETROV_OK)
        take_line(stream);
    if (fault_of(stream, error) != PETROV_OK)
        return -1;
    size = size < stream->made.size ? size : stream->made.size;
    memcpy(bytes, stream->made.data, size);
    buffer_consume(&stream->made, size);
    return (ptrdiff_t)size;
}

/* ---- Opening ---- */

static void write_column(buffer *text, const char *group, const char *name, const char *part) {
    buffer column = {0};
    buffer_printf(&column, "%s.%s%s", group, name, part);
    buffer_puts(text, ",");
    text_csv_string(text, column.failed ? "" : column.data);
    text->failed |= column.failed;
    buffer_free(&column);
}

static void write_start(series_stream *stream) {
    static const char *const PARTS[] = {".u", ".q.0", ".q.1", ".q.2"};
    buffer *text = &stream->made;
    if (stream->format == SERIES_JSON) {
        if (stream->level < 0)
            buffer_puts(text, "{\"level\":null,\"rows\":[");
        else
            buffer_printf(text, "{\"level\":%d,\"rows\":[", stream->level);
        return;
    }
    buffer_puts(text, "t,u_min,u_max,mass");
    for (size_t i = 0; i < json_array_size(stream->probes); i++)
        for (int part = 0; part <= stream->dimension; part++)
            write_column(text, "probes", name_at(stream->probes, i), PARTS[part]);
    for (size_t i = 0; i < json_array_size(stream->outflow); i++)
        write_column(text, "outflow", name_at(stream->outflow, i), "");
    for (size_t i = 0; i < json_array_size(stream->integrals); i++)
        write_column(text, "integrals", name_at(stream->integrals, i), "");
    buffer_puts(text, "\n");
}

static petrov_status read_header(series_stream *stream, petrov_error *error) {
    if (!next_line(stream)) {
        stream->ended = true; /* so that the rest of an unfinished header is not taken for a row */
        return PETROV_OK;
    }
    json_t *levels = NULL;
    int format = 0;
    stream->header = json_loads(stream->line, 0, NULL);
    stream->damaged =
        json_unpack(stream->header, "{s:i, s:i, s:o, s:o, s:o, s:o}", "series", &format, "dimension",
                    &stream->dimension, "levels", &levels, "probes", &stream->probes, "outflow",
                    &stream->outflow, "integrals", &stream->integrals) != 0 ||
        format != SERIES_FORMAT || stream->dimension < 2 || stream->dimension > 3;
    if (stream->damaged)
        return fault_of(stream, error);
    if (stream->level == SERIES_FINEST)
        stream->level = (int)json_integer_value(json_array_get(levels, json_array_size(levels) - 1));
    for (size_t i = 0; i < json_array_size(levels); i++)
        if (json_integer_value(json_array_get(levels, i)) == stream->level)
            return PETROV_OK;
    char detail[64];
    snprintf(detail, sizeof detail, "the job has no level %d", stream->level);
    return fail(error, PETROV_INVALID, detail);
}

static petrov_status start(series_stream *stream, const char *folder, const char *kept, petrov_error *error) {
    char path[PATH_MAX];
    if (kept && *kept) {
        stream->kept = strdup(kept);
        stream->file = stream->kept ? fmemopen(stream->kept, strlen(kept), "r") : NULL;
        stream->made.failed = !stream->file;
    } else if (folder) {
        stream->file = fopen(disk_path(path, "%s/" SERIES_FILE, folder), "re");
        if (!stream->file && errno != ENOENT)
            return fail(error, PETROV_IO, "the stored series cannot be opened");
    }
    const petrov_status status = read_header(stream, error);
    if (status != PETROV_OK)
        return status;
    write_start(stream);
    buffer_puts(&stream->made, stream->ended && stream->format == SERIES_JSON ? "]}\n" : "");
    return fault_of(stream, error);
}

petrov_status series_open(const char *folder, const char *kept, int level, series_format format,
                          series_stream **stream, petrov_error *error) {
    *stream = calloc(1, sizeof **stream);
    if (!*stream)
        return fault_of(&(series_stream){.made.failed = true}, error);
    (*stream)->format = format;
    (*stream)->level = level;
    const petrov_status status = start(*stream, folder, kept, error);
    if (status != PETROV_OK) {
        series_close(*stream);
        *stream = NULL;
    }
    return status;
}

void series_close(series_stream *stream) {
    if (!stream)
        return;
    if (stream->file)
        fclose(stream->file);
    json_decref(stream->header);
    buffer_free(&stream->made);
    free(stream->kept);
    free(stream->line);
    free(stream);
}
