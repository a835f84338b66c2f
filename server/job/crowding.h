/* Fewer threads while other programs want the cores.
 *
 * A team waits for its slowest member many times a step, so one thread without a core makes a job several
 * times slower than it would be with one thread less. The threads that wait for a core are therefore given
 * up, and tried again after a pause that grows for as long as the machine stays crowded. */
#ifndef JOB_CROWDING_H
#define JOB_CROWDING_H

/* Starts as zeros. Times are in seconds. */
typedef struct {
    int limit;
    int strikes;           /* crowded looks in a row */
    double looked, waited; /* the last look, and what it saw; `looked` is 0 before the first */
    double pause, until;   /* of the limit */
} job_crowding;

/* How many of the `offered` threads to use now. `waited` gives the time that the process's threads have spent
 * waiting for a core, and is called only now and then. */
int job_crowding_threads(job_crowding *crowding, int offered, double now, double (*waited)(void));

#endif
