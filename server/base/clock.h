/* The time of day, and a clock for intervals. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

enum { CLOCK_TEXT_SIZE = 32 };

/* Milliseconds since 1970. */
int64_t clock_now(void);

/* Seconds on a clock that never jumps. */
double clock_seconds(void);

/* RFC 3339, in UTC: "2031-05-04T12:00:00.250Z". Returns `text`. */
char *clock_format(int64_t milliseconds, char text[CLOCK_TEXT_SIZE]);

/* pthread_cond_wait() until `deadline` on clock_seconds(); false once it has passed. */
bool clock_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline);

#endif
