#include "base/log.h"

#include "base/clock.h"

#include <stdarg.h>
#include <stdio.h>

enum { MESSAGE_SIZE = 1024 };

void log_line(const char *format, ...) {
    char message[MESSAGE_SIZE], line[4 * MESSAGE_SIZE], now[CLOCK_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    size_t length = 0;
    for (const unsigned char *c = (const unsigned char *)message; *c; c++) {
        if (*c < ' ' || *c == 0x7f)
            length += snprintf(line + length, 5, "\\x%02x", *c);
        else
            line[length++] = (char)*c;
    }
    fprintf(stderr, "%s %.*s\n", clock_format(clock_now(), now), (int)length, line);
}
