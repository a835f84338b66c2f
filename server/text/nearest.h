/* What a misspelt word was meant to be. */
#ifndef TEXT_NEAREST_H
#define TEXT_NEAREST_H

/* The word of `known` (which ends with NULL) that the fewest edits lead to, case aside, if one is near. */
const char *text_nearest(const char *word, const char *const *known);

#endif
