/* petrov backup */
#include "serve/commands.h"

#include "serve/options.h"
#include "store/backup.h"

#include <getopt.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>

static const char USAGE[] =
    "Usage: petrov backup [--data DIR] TARGET\n"
    "\n"
    "Copies a service's data folder consistently, even while the service runs. TARGET is a new or\n"
    "empty folder; `petrov serve --data TARGET` serves the copy.\n"
    "\n"
    "  --data DIR   the folder to copy (default: " DEFAULT_DATA ")\n"
    "  --help       show this\n";

int backup_main(int argc, char **argv) {
    static const struct option flags[] = {
        {"data", required_argument, NULL, 'd'}, {"help", no_argument, NULL, 'h'}, {0}};
    const char *folder = DEFAULT_DATA;
    int flag;
    while ((flag = getopt_long(argc, argv, "h", flags, NULL)) == 'd')
        folder = optarg;
    if (flag != -1 || optind != argc - 1) {
        fputs(USAGE, flag == 'h' ? stdout : stderr);
        return flag == 'h' ? 0 : 2;
    }
    signal(SIGXFSZ, SIG_IGN);
    backup_counts counts;
    if (!backup_copy(folder, argv[optind], &counts))
        return 1;
    printf("copied %" PRId64 " jobs and %" PRId64 " meshes to %s\n", counts.jobs, counts.meshes,
           argv[optind]);
    return 0;
}
