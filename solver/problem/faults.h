/* Reporting what is wrong with a problem. Checks go on after a fault, so that users can mend all at once. */
#ifndef PV_PROBLEM_FAULTS_H
#define PV_PROBLEM_FAULTS_H

#include "petrov.h"

/* Both pointers may be NULL. */
typedef struct {
    const petrov_options *options;
    petrov_error *first;
    int count;
} pv_faults;

/* Bytes of the text that are not UTF-8 become question marks. */
__attribute__((format(printf, 3, 4))) void pv_fault(pv_faults *faults, const char *pointer,
                                                    const char *format, ...);
__attribute__((format(printf, 3, 4))) void pv_warn(const petrov_options *options, const char *code,
                                                   const char *format, ...);

static inline petrov_status pv_faults_status(const pv_faults *faults) {
    return faults->count ? PETROV_INVALID : PETROV_OK;
}

typedef struct {
    char text[256];
} pv_text;

/* JSON pointers one step below `parent`. */
pv_text pv_pointer_to_key(const char *parent, const char *key);
pv_text pv_pointer_to_index(const char *parent, int64_t index);

/* "(1, 2.5)" */
pv_text pv_text_of_point(int dimension, const double *x);

/* Adds to a list that is separated by commas, and ends it with "..." once it is full. */
void pv_text_list(pv_text *list, const char *item);

#endif
