/* Runs one of Slurm's commands and collects what it prints. No shell is involved. */
#ifndef SLURM_COMMAND_H
#define SLURM_COMMAND_H

#include "base/buffer.h"

enum { COMPLAINT_SIZE = 400 };

/* A command may wait long for a controller that is down. Meanwhile `keep_waiting` is called several times a
 * second; the command is killed when it returns false. */
typedef struct {
    bool (*keep_waiting)(void *context);
    void *context;
} command_waiter;

typedef enum {
    COMMAND_OK,
    COMMAND_FAILED,     /* it exited with another status than 0 */
    COMMAND_UNFINISHED, /* it could not be started, or was killed */
} command_result;

/* `arguments` ends with NULL. `complaint` gets the command's standard error as one line of UTF-8, or what
 * else went wrong. */
command_result command_run(const char *const *arguments, command_waiter waiter, buffer *output,
                           char complaint[COMPLAINT_SIZE]);

/* Makes one line of what a program printed; if it is too long, of its end. */
void command_summarize(const char *text, size_t size, char line[COMPLAINT_SIZE]);

#endif
