/* The file of an uploaded mesh. Workers read it too, so nothing here needs the database. */
#ifndef STORE_MESH_FILE_H
#define STORE_MESH_FILE_H

#include "petrov.h"

int64_t mesh_file_checksum(const void *bytes, size_t size);

/* Reads FOLDER/ID.msh. PETROV_IO or PETROV_DAMAGED if it is not as it was stored. */
petrov_status mesh_file_read(const char *folder, const char *id, int64_t checksum, petrov_mesh **mesh,
                             petrov_error *error);

#endif
