#include "field/collection.h"

#include <stdio.h>

field_file_name field_collection_name(int level) {
    field_file_name name;
    snprintf(name.text, sizeof name.text, "level-%d.pvd", level);
    return name;
}

field_file_name field_frame_name(int level, int frame) {
    field_file_name name;
    snprintf(name.text, sizeof name.text, "level-%d-%04d.vtu", level, frame);
    return name;
}

void field_collection_begin(buffer *text) {
    buffer_puts(text,
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n");
}

void field_collection_add(buffer *text, int level, int frame, double time) {
    buffer_printf(text, "<DataSet timestep=\"%.17g\" part=\"0\" file=\"%s\"/>\n", time,
                  field_frame_name(level, frame).text);
}

void field_collection_end(buffer *text) {
    buffer_puts(text, "</Collection>\n</VTKFile>\n");
}
