#include "petrov.h"

const char *petrov_version(void) {
    return PETROV_VERSION;
}
