/* Filling in and passing on a petrov_error. */
#ifndef PV_BASE_ERROR_H
#define PV_BASE_ERROR_H

#include "petrov.h"

/* Returns from the calling function unless `call` gives PETROV_OK. */
#define PV_TRY(call)                                                                                         \
    do {                                                                                                     \
        const petrov_status pv_tried = (call);                                                               \
        if (pv_tried != PETROV_OK)                                                                           \
            return pv_tried;                                                                                 \
    } while (0)

/* `error` may be NULL. Text that does not fit is cut between characters. */
__attribute__((format(printf, 4, 5))) void pv_error_set(petrov_error *error, petrov_status status,
                                                        const char *pointer, const char *format, ...);

/* Sets the error and yields its status; a macro, so that static analysis sees the failure. */
#define PV_FAIL(error, status, pointer, ...) (pv_error_set(error, status, pointer, __VA_ARGS__), (status))

static inline petrov_status pv_no_memory(petrov_error *error) {
    return PV_FAIL(error, PETROV_NO_MEMORY, "", "out of memory");
}

static inline petrov_status pv_stopped(petrov_error *error) {
    return PV_FAIL(error, PETROV_CANCELLED, "", "cancelled");
}

#endif
