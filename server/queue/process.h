/* One worker process, and the socket that carries its orders and events. Nothing here blocks for long. */
#ifndef QUEUE_PROCESS_H
#define QUEUE_PROCESS_H

#include "base/buffer.h"

#include <sys/types.h>

typedef struct {
    pid_t pid; /* 0: there is none */
    int socket;
    buffer orders, events;
    size_t sent;       /* of `orders` */
    bool order_unread; /* it died before it had read all that was sent */
} worker_process;

/* The worker inherits `board`, and `lock`, which is therefore held until the last worker is gone. */
bool process_start(worker_process *process, int board, int lock);

/* Sends what the socket takes of `orders`. */
void process_send(worker_process *process);

/* Adds what has arrived to `events`. False once the worker has closed its end. */
bool process_receive(worker_process *process);

/* Kills the worker, and returns once it can write no more. What it has sent can still be read. */
void process_halt(const worker_process *process);

/* Kills the worker if it still runs, frees all, and returns its wait status. */
int process_end(worker_process *process);

/* A wait status in words: "it was killed by signal 11 (Segmentation fault)". */
void process_describe_end(int status, char *text, size_t size);

#endif
