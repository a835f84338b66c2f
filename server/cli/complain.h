/* Messages on standard error. */
#ifndef CLI_COMPLAIN_H
#define CLI_COMPLAIN_H

/* Writes one line after "petrov: ". No text in it can steer the terminal. */
void cli_complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
