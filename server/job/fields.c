/* Objects read from a table of their keys, and what to tell someone who wrote another key. */
#include <string.h>
#include <strings.h>

#include "job/node.h"
#include "text/nearest.h"
#include "text/unicode.h"

enum { MOST_FIELDS = 40 };

/* What other programs and other fields call our keys. A row applies to objects that have its `key`. */
static const struct {
    const char *words, *key, *advice;
} OTHER_NAMES[] = {
    {" k kappa lambda alpha conductivity diffusion diffusivity permeability transmissivity ", "D", NULL},
    {" source rhs load forcing ", "f", NULL},
    {" initial initial_condition ic u_0 ", "u0", NULL},
    {" solution u_exact ", "exact", NULL},
    {" time t_end tend tmax t_max t_final final_time end_time ", "T", NULL},
    {" dt tau time_step timestep ", "steps", "give the number of steps, T / dt, as \"steps\""},
    {" nt nsteps n_steps num_steps timesteps ", "steps", NULL},
    {" degree order ", "p", "the degree is \"p\" in space and \"r\" in time"},
    {" method ", "scheme", NULL},
    {" bc bcs boundary_conditions ", "boundary", NULL},
    {" params constants ", "parameters", NULL},
    {" capacity porosity storativity ", "storage", NULL},
    {" title label description comment _comment ", "name", NULL},
    {" mesh box cells shape lines vertices elements distortion seed ", "domain", "it belongs in \"domain\""},
    {" job ", "domain", "send the job itself, not a document or a study that holds it"},
    {" dirichlet temperature head ", "value", NULL},
    {" neumann ", "flux", NULL},
    {" robin h convection ", "transfer", NULL},
    {" position point location ", "at", NULL},
    {" file path ", "mesh", NULL},
    {" n nx ny nz ", "cells", NULL},
};

static bool lists_word(const char *words, const char *word) {
    for (const char *at = words + 1; *at; at += strcspn(at, " ") + 1)
        if (strcspn(at, " ") == strlen(word) && !strncasecmp(at, word, strlen(word)))
            return true;
    return false;
}

static int index_of(const job_field *fields, const char *key) {
    for (int i = 0; key && fields[i].key; i++)
        if (!strcmp(fields[i].key, key))
            return i;
    return -1;
}

/* Writes the advice, and returns the key that was probably meant; or NULL. */
static const char *advise(buffer *text, const char *word, const job_field *fields) {
    const char *keys[MOST_FIELDS + 1] = {0}, *meant = NULL;
    for (size_t i = 0; i < sizeof OTHER_NAMES / sizeof *OTHER_NAMES && !meant; i++)
        if (index_of(fields, OTHER_NAMES[i].key) >= 0 && lists_word(OTHER_NAMES[i].words, word)) {
            meant = OTHER_NAMES[i].key;
            if (OTHER_NAMES[i].advice) {
                buffer_puts(text, OTHER_NAMES[i].advice);
                return meant;
            }
        }
    for (int i = 0; fields[i].key && i < MOST_FIELDS; i++)
        keys[i] = fields[i].key;
    meant = meant ? meant : text_nearest(word, keys);
    if (meant)
        buffer_printf(text, "did you mean \"%s\"?", meant);
    for (int i = 0; !meant && keys[i]; i++)
        buffer_printf(text, "%s%s", i ? ", " : "the keys here are ", keys[i]);
    return meant;
}

/* guesses[i] gets the value of an unknown key that was probably meant for fields[i]. */
static void refuse_unknown_keys(const job_node *node, const job_field *fields, json_t **guesses) {
    const char *key;
    json_t *value;
    json_object_foreach(node->value, key, value) {
        if (index_of(fields, key) >= 0 || job_has_enough_faults(node->spec))
            continue;
        buffer message = {0};
        buffer_puts(&message, "unknown key \"");
        text_append_excerpt(&message, key, strlen(key), 40);
        buffer_puts(&message, "\"; ");
        const int meant = index_of(fields, advise(&message, key, fields));
        if (meant >= 0)
            guesses[meant] = value;
        const job_node member = job_member(node, key);
        job_refuse(&member, "%s", message.failed ? "unknown key" : message.data);
        buffer_free(&message);
    }
}

json_t *job_fields(const job_node *node, const job_field *fields, const char *wanted) {
    if (!json_is_object(node->value))
        return job_expected(node, wanted);
    json_t *guesses[MOST_FIELDS] = {0}, *object = json_object();
    refuse_unknown_keys(node, fields, guesses);
    for (int i = 0; fields[i].key; i++) {
        job_node member = job_member(node, fields[i].key);
        json_t *fallback = NULL;
        if (!job_has(node->value, member.key)) {
            if (guesses[i]) { /* so that one slip does not set off faults in the keys that rest on it */
                member.value = guesses[i];
                member.quiet = true;
                job_mark_unread(&member);
            } else if (fields[i].fallback) {
                member.value = fallback = json_loads(fields[i].fallback, JSON_DECODE_ANY, NULL);
                node->spec->out_of_memory |= !fallback;
            } else {
                if (fields[i].needed)
                    job_refuse(&member, "\"%s\" is missing: %s", member.key, fields[i].needed);
                continue;
            }
        }
        job_put(node->spec, object, member.key, fields[i].form(&member));
        json_decref(fallback);
    }
    return object;
}
