/* petrov worker */
#include "serve/commands.h"

#include "base/priority.h"
#include "worker/worker.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

static const char USAGE[] =
    "Usage: petrov worker [--parent PID] [--board FD | --threads N]\n"
    "\n"
    "Started by `petrov serve`, and of no use by hand: reads orders on standard input and reports on\n"
    "standard output, in a form that may change. To solve a job without a service, use `petrov run`.\n";

int worker_main(int argc, char **argv) {
    static const struct option flags[] = {{"parent", required_argument, NULL, 'p'},
                                          {"board", required_argument, NULL, 'b'},
                                          {"threads", required_argument, NULL, 't'},
                                          {"help", no_argument, NULL, 'h'},
                                          {0}};
    int parent = 0, board_file = -1, threads = 1, flag;
    while ((flag = getopt_long(argc, argv, "h", flags, NULL)) == 'p' || flag == 'b' || flag == 't')
        *(flag == 'p' ? &parent : flag == 'b' ? &board_file : &threads) = (int)strtol(optarg, NULL, 10);
    if (flag != -1 || optind != argc || threads < 1) {
        fputs(USAGE, flag == 'h' ? stdout : stderr);
        return flag == 'h' ? 0 : 2;
    }
    /* The second test catches a parent that died before the first took effect. */
    if (parent && (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent))
        return 1;
    prctl(PR_SET_NAME, "petrov-worker");
    signal(SIGXFSZ, SIG_IGN);

    worker_board alone = {threads, threads};
    const worker_board *board = &alone;
    if (board_file >= 0) {
        board = mmap(NULL, sizeof *board, PROT_READ, MAP_SHARED, board_file, 0);
        priority_give_way();
    }
    /* Whatever a library prints goes to the log, not among the events. */
    int events = dup(STDOUT_FILENO);
    if (board == MAP_FAILED || events < 0 || dup2(STDERR_FILENO, STDOUT_FILENO) < 0) {
        fprintf(stderr, "petrov worker: cannot start: %s\n", strerror(errno));
        return 1;
    }
    return !worker_run(stdin, events, board);
}
