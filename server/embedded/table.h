/* The table that scripts/embed writes at build time. */
#ifndef SERVER_EMBEDDED_TABLE_H
#define SERVER_EMBEDDED_TABLE_H

#include "embedded/embedded.h"

/* Sorted by path. */
extern const embedded_file embedded_table[];
extern const size_t embedded_table_size;

/* Declares `symbol`, and has the assembler fill it with a file's bytes and a zero. */
#define EMBED_BYTES(symbol, file)                                                                            \
    __asm__(".pushsection .rodata\n.balign 8\n.globl " #symbol "\n.hidden " #symbol "\n" #symbol ":\n"       \
            ".incbin \"" file "\"\n.byte 0\n.popsection");                                                   \
    extern const char(symbol)[] __attribute__((visibility("hidden")))

#endif
