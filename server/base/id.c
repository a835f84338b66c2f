#include "base/id.h"

#include <stdint.h>
#include <string.h>
#include <sys/random.h>

enum { RANDOM_LENGTH = 12 };

void id_create(char id[ID_SIZE]) {
    static const char alphabet[] = "abcdefghjkmnpqrstuvwxyz23456789"; /* without look-alikes */
    const unsigned all = sizeof alphabet - 1, letters = all - 8;
    uint16_t random[RANDOM_LENGTH];
    while (getrandom(random, sizeof random, 0) != sizeof random)
        continue; /* only a signal, early in the boot, cuts so short a read */
    for (int i = 0; i < RANDOM_LENGTH; i++)
        id[i] = alphabet[random[i] % (i == 0 ? letters : all)];
    id[RANDOM_LENGTH] = '\0';
}

bool id_is_valid(const char *text) {
    size_t length = strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789-");
    return length > 0 && length < ID_SIZE && text[length] == '\0';
}
