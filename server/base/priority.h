/* Keeps the daemon quick while every core is solving. Each call affects the calling thread, and the threads
 * and processes that it starts later. Neither needs a privilege, and a kernel that refuses is no fault. */
#ifndef BASE_PRIORITY_H
#define BASE_PRIORITY_H

/* For the daemon: short turns that come soon. */
void priority_respond(void);

/* For a worker: ordinary turns, a smaller share, and the first to be killed when memory runs out. */
void priority_give_way(void);

#endif
