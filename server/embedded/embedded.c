#include "embedded/embedded.h"

#include "embedded/table.h"

#include <string.h>

const embedded_file *embedded_list(const char *prefix, size_t *count) {
    size_t length = strlen(prefix), first = 0;
    while (first < embedded_table_size && strcmp(embedded_table[first].path, prefix) < 0)
        first++;
    size_t end = first;
    while (end < embedded_table_size && strncmp(embedded_table[end].path, prefix, length) == 0)
        end++;
    *count = end - first;
    return embedded_table + first;
}

const embedded_file *embedded_find(const char *path) {
    size_t count;
    const embedded_file *first = embedded_list(path, &count);
    return count > 0 && strcmp(first->path, path) == 0 ? first : NULL;
}
