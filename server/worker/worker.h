/* Runs the orders of one input, one after another (protocol.h). It never opens the database. */
#ifndef WORKER_WORKER_H
#define WORKER_WORKER_H

#include "worker/protocol.h"

#include <stdbool.h>
#include <stdio.h>

/* `events` is a descriptor. Returns true at the end of the orders, and false after logging a failure. */
bool worker_run(FILE *orders, int events, const worker_board *board);

#endif
