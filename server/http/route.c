#include "http/internal.h"

#include <string.h>

/* A part takes its segment of the path, less the fixed text that follows it there, as in "{frame}.vtu". */
static bool matches(const char *pattern, const char *path, route_parts *parts) {
    parts->count = 0;
    while (*pattern) {
        if (*pattern != '{') {
            if (*pattern++ != *path++)
                return false;
            continue;
        }
        const char *name = pattern + 1;
        pattern = strchr(name, '}') + 1;
        size_t segment = strcspn(path, "/"), suffix = strcspn(pattern, "/");
        if (segment <= suffix || segment - suffix >= PART_SIZE || parts->count == MAX_PARTS)
            return false;
        size_t length = segment - suffix;
        parts->items[parts->count].name = name;
        memcpy(parts->items[parts->count].text, path, length);
        parts->items[parts->count++].text[length] = '\0';
        path += length;
    }
    return *path == '\0';
}

const route *route_find(const route *const *routes, const char *method, const char *path, route_parts *parts,
                        buffer *allow) {
    if (strcmp(method, "HEAD") == 0)
        method = "GET";
    for (const route *const *list = routes; *list; list++)
        for (const route *entry = *list; entry->method; entry++) {
            if (!matches(entry->path, path, parts))
                continue;
            if (strcmp(entry->method, method) == 0)
                return entry;
            if (!allow->data || !strstr(allow->data, entry->method))
                buffer_printf(allow, "%s%s%s", allow->size ? ", " : "", entry->method,
                              strcmp(entry->method, "GET") == 0 ? ", HEAD" : "");
        }
    return NULL;
}
