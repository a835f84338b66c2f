/* The program: one of a few commands. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/complain.h"
#include "cli/run.h"
#include "petrov.h"
#include "serve/commands.h"
#include "slurm/task.h"
#include "text/nearest.h"

/* Those without a summary are started by the service. */
static const struct {
    const char *name;
    int (*main)(int argc, char **argv);
    const char *summary;
} COMMANDS[] = {
    {"run", run_main, "solve one job, and print its convergence table"},
    {"serve", serve_main, "run the service: the API, the dashboard and the workers"},
    {"backup", backup_main, "copy a service's data, also while it runs"},
    {"worker", worker_main, NULL},
    {"task", task_main, NULL},
};

enum { COMMAND_COUNT = sizeof COMMANDS / sizeof *COMMANDS };

static void print_help(FILE *stream) {
    fputs("Usage: petrov COMMAND [OPTION]...\n\n"
          "Solves diffusion problems, such as heat conduction and groundwater flow, to high order in space\n"
          "and time:  storage du/dt + div q + reaction u = f,  q = -D grad u.\n\n",
          stream);
    for (int i = 0; i < COMMAND_COUNT; i++)
        if (COMMANDS[i].summary)
            fprintf(stream, "  %-10s %s\n", COMMANDS[i].name, COMMANDS[i].summary);
    fputs("\n  --help     print this; after a command, its options\n"
          "  --version  print the version\n\n"
          "A first job:  echo '{\"exact\": \"sin(x + y + t)\", \"levels\": 4}' | petrov run -\n",
          stream);
}

static int unknown_command(const char *name) {
    const char *names[COMMAND_COUNT + 1] = {0};
    for (int i = 0; i < COMMAND_COUNT && COMMANDS[i].summary; i++)
        names[i] = COMMANDS[i].name;
    const char *nearest = text_nearest(name, names);
    if (strstr(name, ".json"))
        cli_complain("a command comes first: petrov run %s", name);
    else if (nearest)
        cli_complain("there is no command \"%s\"; did you mean \"%s\"?", name, nearest);
    else
        cli_complain("there is no command \"%s\"; see petrov --help", name);
    return EXIT_BAD_INPUT;
}

static bool is_one_of(const char *argument, const char *one, const char *other) {
    return argument && (!strcmp(argument, one) || !strcmp(argument, other));
}

/* By default an idle OpenMP thread spins for long, which on a busy machine takes the core from the thread
 * that it waits for. The runtime reads its settings as it starts, so this must run before that. */
__attribute__((constructor(101))) static void limit_spinning(void) {
    if (getenv("OMP_WAIT_POLICY"))
        return;
    setenv("GOMP_SPINCOUNT", "8000", 0);
    setenv("KMP_BLOCKTIME", "1", 0);
}

int main(int argc, char **argv) {
    /* OpenBLAS, should UMFPACK load it, would start threads of its own. */
    setenv("OPENBLAS_NUM_THREADS", "1", 0);

    if (argc < 2) {
        print_help(stderr);
        return EXIT_BAD_INPUT;
    }
    if (is_one_of(argv[1], "--version", "-V") || is_one_of(argv[2], "--version", "-V")) {
        printf("petrov %s\n", petrov_version());
        return EXIT_DONE;
    }
    if (!strcmp(argv[1], "help") && argv[2]) {
        argv[1] = argv[2];
        argv[2] = "--help";
    } else if (is_one_of(argv[1], "--help", "-h") || !strcmp(argv[1], "help")) {
        print_help(stdout);
        return EXIT_DONE;
    }
    for (int i = 0; i < COMMAND_COUNT; i++)
        if (!strcmp(argv[1], COMMANDS[i].name))
            return COMMANDS[i].main(argc - 1, argv + 1);
    return unknown_command(argv[1]);
}
