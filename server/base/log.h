/* The service's log, on standard error. */
#ifndef BASE_LOG_H
#define BASE_LOG_H

/* Writes one line, after the time. Control characters become escapes, so no text can forge a line. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
