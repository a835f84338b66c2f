/* Models in the database, and what their evaluations leave there. */
#ifndef STORE_MODELS_H
#define STORE_MODELS_H

#include "store/db.h"

/* Returns whether the name is new. `document` is JSON. A mesh that does not exist is a conflict. */
bool models_put(struct db *db, const char *name, const char *mesh, const char *document, int64_t now);

/* A new reference, or NULL. `created` may be NULL. */
json_t *models_find(struct db *db, const char *name, int64_t *created);

/* Returns whether there was one. Its answered evaluations go with it. */
bool models_delete(struct db *db, const char *name);

/* Notes that nobody waits for an evaluation's job any more. A sampler makes millions, so only the last
 * hundred are kept. */
void models_retire_evaluation(struct db *db, const char *model, int64_t job, int64_t now);

#endif
