/* A progress bar on standard error, if that is a terminal. */
#ifndef CLI_BAR_H
#define CLI_BAR_H

#include "petrov.h"

typedef struct {
    bool enabled, visible;
    int width;
    double drawn; /* when, on clock_seconds() */
} progress_bar;

progress_bar bar_start(void);
void bar_update(progress_bar *bar, const petrov_progress *progress);

/* Leaves the line empty. */
void bar_erase(progress_bar *bar);

#endif
