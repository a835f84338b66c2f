/* The thread that makes every write (group commit). store.h states what it guarantees. */
#ifndef STORE_WRITER_H
#define STORE_WRITER_H

#include "store/store.h"

struct writer;

/* Borrows the connection and the path of the file to remove when the disk is full. */
struct writer *writer_start(struct db *db, const char *reserve);
void writer_stop(struct writer *writer);

store_status writer_write(struct writer *writer, store_change change, void *context);
bool writer_write_later(struct writer *writer, store_change change,
                        void (*committed)(void *context, store_status status), void *context);
bool writer_is_stalled(struct writer *writer);

#endif
