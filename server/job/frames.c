#include "job/frames.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/disk.h"

enum { LINE_SIZE = 96 };

static char *list_path(char path[PATH_MAX], const char *folder) {
    return disk_path(path, "%s/frames.txt", folder);
}

bool job_frames_add(const char *folder, const petrov_field_info *frame, bool first) {
    char path[PATH_MAX], line[LINE_SIZE];
    const int length = snprintf(line, sizeof line, "%d %d %lld %.17g\n", frame->level, frame->frame,
                                (long long)frame->cells, frame->t);
    const int file = open(list_path(path, folder),
                          O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | (first ? O_TRUNC : 0), 0666);
    if (file < 0)
        return false;
    const bool written = disk_write_all(file, line, length);
    return close(file) == 0 && written;
}

bool job_frames_sync(const char *folder) {
    char path[PATH_MAX];
    return disk_sync(list_path(path, folder));
}

/* Returns 0 or an errno value. */
static int add_line(json_t **levels, char *line) {
    const long level = strtol(line, &line, 10), frame = strtol(line, &line, 10);
    const json_int_t cells = strtoll(line, &line, 10);
    const double time = strtod(line, &line);
    if (*line != '\n' || level < 0 || level >= PETROV_MAX_LEVELS || cells < 1 || !isfinite(time))
        return EILSEQ;
    if (!levels[level])
        levels[level] = json_pack("{s:i, s:I, s:[]}", "level", (int)level, "cells", cells, "times");
    json_t *times = json_object_get(levels[level], "times");
    if (times && (size_t)frame != json_array_size(times))
        return EILSEQ;
    return json_array_append_new(times, json_real(time)) == 0 ? 0 : ENOMEM;
}

json_t *job_frames_list(const char *folder) {
    char path[PATH_MAX], line[LINE_SIZE];
    FILE *file = fopen(list_path(path, folder), "re");
    if (!file)
        return errno == ENOENT ? json_array() : NULL;
    json_t *levels[PETROV_MAX_LEVELS] = {0}, *list = json_array();
    int fault = list ? 0 : ENOMEM;
    while (!fault && fgets(line, sizeof line, file) && (strchr(line, '\n') || !feof(file)))
        fault = add_line(levels, line);
    fault = ferror(file) ? EIO : fault;
    fclose(file);
    for (int level = 0; level < PETROV_MAX_LEVELS; level++)
        if (levels[level] && json_array_append_new(list, levels[level]) != 0)
            fault = ENOMEM;
    if (!fault)
        return list;
    json_decref(list);
    errno = fault;
    return NULL;
}
