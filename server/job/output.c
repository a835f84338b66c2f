#include "job/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/disk.h"
#include "job/frames.h"
#include "job/series.h"
#include "job/series_stream.h"

enum { PIECE_SIZE = 1 << 16 };
static const double FLUSH_SECONDS = 0.5;

static bool is_sound(const job_output *output) {
    return output->error.status == PETROV_OK;
}

/* Notes errno if `succeeded` is false. The message names no path, since a client may read it. */
static bool note(job_output *output, bool succeeded) {
    if (!succeeded && is_sound(output)) {
        output->error.status = PETROV_IO;
        snprintf(output->error.detail, sizeof output->error.detail, "the results could not be written: %s",
                 strerror(errno));
    }
    return is_sound(output);
}

static bool make_folder(job_output *output) {
    output->has_folder = output->has_folder || disk_make_folders(output->options->folder);
    return note(output, output->has_folder);
}

static int create_file(const job_output *output, const char *name) {
    char path[PATH_MAX];
    return open(disk_path(path, "%s/%s", output->options->folder, name),
                O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
}

static bool flush_series(job_output *output) {
    if (!make_folder(output))
        return false;
    if (output->series_file < 0)
        output->series_file = create_file(output, SERIES_FILE);
    if (!note(output, output->series_file >= 0 &&
                          disk_write_all(output->series_file, output->series.data, output->series.size)))
        return false;
    buffer_consume(&output->series, output->series.size);
    output->flushed = clock_seconds();
    return true;
}

static bool has_memory(job_output *output) {
    errno = ENOMEM;
    return note(output, !output->series.failed);
}

void job_output_start(job_output *output, const job_spec *spec, const job_run_options *options) {
    *output = (job_output){.spec = spec,
                           .options = options,
                           .exported.folder = options->folder,
                           .series_file = -1,
                           .flushed = clock_seconds()};
    series_write_header(&output->series, &spec->problem, &spec->plan);
    has_memory(output);
}

bool job_output_step(job_output *output, int level, const petrov_summary *summary) {
    series_write_line(&output->series, &output->spec->problem, output->spec->plan.dimension, level, summary);
    const size_t size = output->series.size;
    return has_memory(output) &&
           (size < PIECE_SIZE || size <= output->options->series_in_result || flush_series(output));
}

bool job_output_tick(job_output *output) {
    if (output->series.size > 0 && clock_seconds() > output->flushed + FLUSH_SECONDS)
        flush_series(output);
    return is_sound(output);
}

bool job_output_field(job_output *output, const petrov_field *field) {
    if (!make_folder(output))
        return false;
    const char *folder = output->options->folder;
    const petrov_field_info frame = petrov_field_describe(field);
    petrov_error error;
    const petrov_status status = output->options->for_viewing
                                     ? field_export_add(&output->exported, field, &error)
                                     : petrov_field_save(field, folder, &error);
    if (status != PETROV_OK) {
        output->error = error;
        return false;
    }
    if (output->options->for_viewing)
        return true;
    const bool first = !output->has_frames;
    output->has_frames = true;
    return note(output, job_frames_add(folder, &frame, first));
}

/* `kept` is the series if it is not in the file. */
static void export_series(job_output *output, const char *kept, int level, const char *name) {
    series_stream *stream;
    if (series_open(output->options->folder, kept, level, SERIES_CSV, &stream, &output->error) != PETROV_OK)
        return;
    const int file = create_file(output, name);
    char piece[PIECE_SIZE];
    note(output, file >= 0);
    for (ptrdiff_t size;
         is_sound(output) && (size = series_read(stream, piece, sizeof piece, &output->error)) > 0;)
        note(output, disk_write_all(file, piece, size));
    if (file >= 0)
        note(output, close(file) == 0);
    series_close(stream);
}

static void finish_for_viewing(job_output *output) {
    const petrov_plan *plan = &output->spec->plan;
    const bool in_file = output->series_file >= 0;
    if (in_file)
        flush_series(output);
    for (int i = 0; i < plan->level_count && make_folder(output); i++) {
        char name[32] = "series.csv";
        if (i < plan->level_count - 1)
            snprintf(name, sizeof name, "series-%d.csv", plan->sizes[i].level);
        export_series(output, in_file ? NULL : output->series.data, plan->sizes[i].level, name);
    }
    char path[PATH_MAX];
    if (in_file)
        unlink(disk_path(path, "%s/" SERIES_FILE, output->options->folder));
    petrov_error error;
    if (field_export_finish(&output->exported, &error) != PETROV_OK && is_sound(output))
        output->error = error;
}

static void finish_for_storing(job_output *output, bool series_in_result) {
    const char *folder = output->options->folder;
    char parent[PATH_MAX];
    if (!series_in_result && flush_series(output))
        note(output, fdatasync(output->series_file) == 0);
    if (output->has_frames && is_sound(output))
        note(output, job_frames_sync(folder));
    if (output->has_folder && is_sound(output))
        note(output, disk_sync(folder) && disk_sync(disk_path(parent, "%s/..", folder)));
}

json_t *job_output_finish(job_output *output) {
    const bool in_result = !output->options->for_viewing && is_sound(output) && output->series_file < 0 &&
                           output->series.size <= output->options->series_in_result;
    if (output->options->for_viewing)
        finish_for_viewing(output);
    else
        finish_for_storing(output, in_result);
    if (output->series_file >= 0)
        note(output, close(output->series_file) == 0);
    json_t *series = in_result ? json_string(output->series.data) : json_null();
    buffer_free(&output->series);
    return series;
}
