#include "base/machine.h"

#include "base/disk.h"

#include <dirent.h>
#include <fcntl.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* The first two numbers of a small file; NaN for each that is not there, or is "max". */
static void read_numbers(const char *path, double numbers[2]) {
    char text[128] = "";
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        if (read(file, text, sizeof text - 1) < 0)
            text[0] = '\0';
        close(file);
    }
    char *start = text, *end;
    for (int i = 0; i < 2; i++, start = end) {
        numbers[i] = strtod(start, &end);
        if (end == start)
            numbers[i] = NAN;
    }
}

static double number_in(const char *group, const char *name) {
    char path[PATH_MAX];
    double numbers[2];
    read_numbers(disk_path(path, "%s/%s", group, name), numbers);
    return numbers[0];
}

/* Each limit has a file for either version of control groups. fmin() passes over NaN. */
static double memory_of(const char *group) {
    return fmin(number_in(group, "memory.max"), number_in(group, "memory.limit_in_bytes"));
}

static double cores_of(const char *group) {
    char path[PATH_MAX];
    double share[2], quota = number_in(group, "cpu.cfs_quota_us");
    read_numbers(disk_path(path, "%s/cpu.max", group), share);
    return quota > 0 ? quota / number_in(group, "cpu.cfs_period_us") : share[0] / share[1];
}

/* The least of `limit` and the limits of this process's groups and their parents. */
static double within_groups(double limit, double (*limit_of)(const char *group)) {
    FILE *groups = fopen("/proc/self/cgroup", "re");
    char line[PATH_MAX], controllers[256], group[PATH_MAX];
    while (groups && fgets(line, sizeof line, groups)) { /* "number:controllers:path" */
        char *first = strchr(line, ':'), *second = first ? strchr(first + 1, ':') : NULL;
        if (!second)
            continue;
        snprintf(controllers, sizeof controllers, "%.*s", (int)(second - first - 1), first + 1);
        char *path = second + 1;
        for (char *end = path + strcspn(path, "\n"); end; end = strrchr(path, '/')) {
            *end = '\0';
            limit = fmin(limit, limit_of(disk_path(group, "/sys/fs/cgroup/%s%s", controllers, path)));
        }
    }
    if (groups)
        fclose(groups);
    return limit;
}

int machine_cores(void) {
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                     : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)fmax(1, ceil(within_groups((double)cores, cores_of)));
}

double machine_memory(void) {
    return within_groups((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), memory_of);
}

static double resource_limit(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (double)limit.rlim_cur
                                                                               : INFINITY;
}

double machine_process_limit(void) {
    return fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
}

double machine_resident_memory(void) {
    double pages[2]; /* all, and resident */
    read_numbers("/proc/self/statm", pages);
    return isnan(pages[1]) ? 0 : pages[1] * (double)sysconf(_SC_PAGESIZE);
}

double machine_waited_seconds(void) {
    double total = 0;
    DIR *threads = opendir("/proc/self/task");
    for (const struct dirent *thread; threads && (thread = readdir(threads));) {
        char path[PATH_MAX];
        double nanoseconds[2] = {NAN, NAN}; /* running, and waiting */
        if (thread->d_name[0] != '.')
            read_numbers(disk_path(path, "/proc/self/task/%s/schedstat", thread->d_name), nanoseconds);
        total += isnan(nanoseconds[1]) ? 0 : 1e-9 * nanoseconds[1];
    }
    if (threads)
        closedir(threads);
    return total;
}
