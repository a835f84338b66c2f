/* What this process may use of the machine, within its affinity mask and its control groups. */
#ifndef BASE_MACHINE_H
#define BASE_MACHINE_H

int machine_cores(void);

/* Bytes. */
double machine_memory(void);

/* The bytes that `ulimit -v` and `ulimit -d` allow this process, and each one that it starts; may be
 * infinite. */
double machine_process_limit(void);

/* The bytes that this process holds now; 0 if the system does not say. */
double machine_resident_memory(void);

/* The seconds that this process's threads have waited for a core; 0 if the system does not say. */
double machine_waited_seconds(void);

#endif
