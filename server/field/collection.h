/* ParaView's collection file (.pvd), which lists a level's frames with their times. */
#ifndef FIELD_COLLECTION_H
#define FIELD_COLLECTION_H

#include "base/buffer.h"

typedef struct {
    char text[40];
} field_file_name;

field_file_name field_collection_name(int level);
field_file_name field_frame_name(int level, int frame);

void field_collection_begin(buffer *text);
void field_collection_add(buffer *text, int level, int frame, double time);
void field_collection_end(buffer *text);

#endif
