/* `petrov run`: one job, with no service. */
#ifndef CLI_RUN_H
#define CLI_RUN_H

enum { EXIT_DONE = 0, EXIT_JOB_FAILED = 1, EXIT_BAD_INPUT = 2 };

/* argv[0] is "run". Returns the program's exit status. */
int run_main(int argc, char **argv);

#endif
