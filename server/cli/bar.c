#include "cli/bar.h"

#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"

enum { LONGEST_BAR = 40, WORDS_WIDTH = 33 };
static const double REDRAW_SECONDS = 0.1;

progress_bar bar_start(void) {
    return (progress_bar){.enabled = isatty(STDERR_FILENO)};
}

static int terminal_columns(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

static void describe_time_left(char *text, size_t size, double seconds) {
    if (!isfinite(seconds))
        text[0] = '\0';
    else if (seconds < 100)
        snprintf(text, size, "%.0f s left", ceil(seconds));
    else if (seconds < 6000)
        snprintf(text, size, "%.0f min left", seconds / 60);
    else
        snprintf(text, size, "%.3g h left", seconds / 3600);
}

void bar_update(progress_bar *bar, const petrov_progress *progress) {
    if (!bar->enabled || (bar->visible && clock_seconds() < bar->drawn + REDRAW_SECONDS))
        return;
    char left[32], line[128], marks[LONGEST_BAR + 1] = {0};
    const double fraction = fmin(fmax(progress->fraction, 0), 1);
    const int room = terminal_columns() - 1; /* a full line would wrap */
    const int length = (int)fmax(5, fmin(LONGEST_BAR, room - WORDS_WIDTH));
    describe_time_left(left, sizeof left, progress->seconds_left);
    for (int i = 0; i < length; i++)
        marks[i] = i < (int)(fraction * length) ? '#' : '-';
    snprintf(line, sizeof line, "[%s] %3d%%  level %-2d  %s", marks, (int)(100 * fraction), progress->level,
             left);

    /* Padding erases the last bar on any terminal. */
    bar->width = (int)fmin(room, length + WORDS_WIDTH);
    fprintf(stderr, "\r%-*.*s", bar->width, bar->width, line);
    bar->visible = true;
    bar->drawn = clock_seconds();
}

void bar_erase(progress_bar *bar) {
    if (bar->visible)
        fprintf(stderr, "\r%*s\r", bar->width, "");
    bar->visible = false;
}
