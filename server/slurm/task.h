/* A Slurm task: the folder that it shares with the daemon, and the command that runs it on a node.
 *
 * The task starts by renaming TASK_ORDERS to TASK_TAKEN, and the daemon gives a task up by removing
 * TASK_ORDERS. Only one of the two can succeed, so orders run at most once, whatever Slurm was told or
 * forgot. A task that has started stops when TASK_TAKEN disappears. */
#ifndef SLURM_TASK_H
#define SLURM_TASK_H

#define TASK_ORDERS "orders" /* one line a job, as worker/protocol.h describes */
#define TASK_TAKEN "taken"
#define TASK_EVENTS "events" /* what the worker reports */
#define TASK_LOG "log"       /* what the worker and Slurm print */
#define TASK_SCRIPT "script"

/* petrov task FOLDER. argv[0] is the command's name; returns the program's exit status. */
int task_main(int argc, char **argv);

#endif
