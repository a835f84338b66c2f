/* The daemon as a process: signals, limits, and the service manager. */
#ifndef SERVE_SYSTEM_H
#define SERVE_SYSTEM_H

/* Call it before the first thread is started. */
void system_prepare(void);

/* Raises the limit on open files as far as it may, and returns how many connections there is room for. */
int system_connection_limit(int waiting, int workers);

/* Tells systemd, if it is listening: "READY=1" or "STOPPING=1". */
void system_notify(const char *state);

/* Returns the signal, SIGTERM or SIGINT, or SIGHUP unless that was being ignored. */
int system_wait_for_stop(void);

#endif
