#include "text/nearest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 32 };

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static bool same(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, replacements and swaps of neighbours (the optimal string alignment distance). */
static int edits(const char *a, int a_length, const char *b, int b_length) {
    int cost[LONGEST + 1][LONGEST + 1];
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[a_length][b_length];
}

const char *text_nearest(const char *word, const char *const *known) {
    const int length = (int)strnlen(word, LONGEST);
    const char *nearest = NULL;
    int fewest = LONGEST;
    for (; *known; known++) {
        const int known_length = (int)strnlen(*known, LONGEST), shared = smaller(length, known_length);
        const int count = edits(word, length, *known, known_length);
        const bool shares_start = shared >= 3 && !strncasecmp(word, *known, shared);
        if (count < fewest && (2 * count <= length || shares_start)) {
            fewest = count;
            nearest = *known;
        }
    }
    return nearest;
}
