#include "cli/complain.h"

#include <stdarg.h>
#include <stdio.h>

#include "text/quote.h"

void cli_complain(const char *format, ...) {
    char message[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    buffer line = {0};
    text_terminal(&line, message);
    fprintf(stderr, "petrov: %s\n", line.data && !line.failed ? line.data : "out of memory");
    buffer_free(&line);
}
