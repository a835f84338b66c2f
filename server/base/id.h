/* The ids of jobs, studies, meshes and batch tasks. */
#ifndef BASE_ID_H
#define BASE_ID_H

#include <stdbool.h>

enum { ID_SIZE = 32 };

/* Twelve random letters and digits, the first a letter, so that no spreadsheet takes an id for a number. */
void id_create(char id[ID_SIZE]);

/* Whether text could be an id: lower-case letters, digits and '-'. Only such text may enter a file name. */
bool id_is_valid(const char *text);

#endif
