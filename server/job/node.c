#include "job/node.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "text/json_write.h"
#include "text/nearest.h"
#include "text/number.h"
#include "text/quote.h"
#include "text/unicode.h"

enum { MOST_UNREAD = 4 * JOB_MAX_FAULTS };

job_node job_member(const job_node *object, const char *key) {
    return (job_node){object->spec, object, key, 0, json_object_get(object->value, key), object->quiet};
}

job_node job_item(const job_node *list, size_t index) {
    return (job_node){list->spec, list, NULL, index, json_array_get(list->value, index), list->quiet};
}

bool job_has(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return value && !json_is_null(value);
}

void job_put(job_spec *spec, json_t *object, const char *key, json_t *value) {
    spec->out_of_memory |= json_object_set_new(object, key, value) != 0;
}

void job_append(job_spec *spec, json_t *list, json_t *value) {
    spec->out_of_memory |= json_array_append_new(list, value) != 0;
}

/* ---- Faults ---- */

static void write_pointer(buffer *text, const job_node *node) {
    if (!node->parent) {
        buffer_puts(text, "");
        return;
    }
    write_pointer(text, node->parent);
    if (node->key)
        text_pointer_token(text, node->key);
    else
        buffer_printf(text, "/%zu", node->index);
}

bool job_has_enough_faults(const job_spec *spec) {
    /* Faults in a value that was read on a guess show only among the unread pointers. */
    return json_array_size(spec->faults) >= JOB_MAX_FAULTS || json_array_size(spec->unread) >= MOST_UNREAD ||
           spec->out_of_memory;
}

/* Takes the reference to `entry`. */
static bool add_once(job_spec *spec, json_t *list, json_t *entry) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (json_equal(json_array_get(list, i), entry)) {
            json_decref(entry);
            return false;
        }
    job_append(spec, list, entry);
    return true;
}

long job_fault_column(const char *detail) {
    static const char START[] = "column ";
    return strncmp(detail, START, strlen(START)) == 0 ? strtol(detail + strlen(START), NULL, 10) : 0;
}

void job_add_fault(job_spec *spec, const char *pointer, const char *detail) {
    if (job_has_enough_faults(spec))
        return;
    json_t *fault = json_object();
    job_put(spec, fault, "pointer", text_json_string(pointer));
    job_put(spec, fault, "detail", text_json_string(detail));
    if (job_fault_column(detail))
        job_put(spec, fault, "column", json_integer(job_fault_column(detail)));
    add_once(spec, spec->faults, fault);
}

bool job_add_warning(job_spec *spec, const char *code, const char *detail) {
    json_t *warning = json_object();
    job_put(spec, warning, "code", text_json_string(code));
    job_put(spec, warning, "detail", text_json_string(detail));
    return add_once(spec, spec->warnings, warning);
}

void job_mark_unread(const job_node *node) {
    if (job_has_enough_faults(node->spec))
        return;
    buffer pointer = {0};
    write_pointer(&pointer, node);
    job_append(node->spec, node->spec->unread, pointer.failed ? NULL : json_string(pointer.data));
    buffer_free(&pointer);
}

json_t *job_refuse(const job_node *node, const char *format, ...) {
    job_mark_unread(node);
    if (job_has_enough_faults(node->spec) || node->quiet)
        return json_null();
    char detail[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    buffer pointer = {0};
    write_pointer(&pointer, node);
    if (pointer.failed)
        node->spec->out_of_memory = true;
    else
        job_add_fault(node->spec, pointer.data, detail);
    buffer_free(&pointer);
    return json_null();
}

static void describe(buffer *text, const json_t *value) {
    if (json_is_string(value)) {
        buffer_puts(text, "\"");
        text_append_excerpt(text, json_string_value(value), json_string_length(value), 40);
        buffer_puts(text, "\"");
    } else if (json_is_array(value) && json_array_size(value) > 0) {
        buffer_printf(text, "a list of %zu", json_array_size(value));
    } else if (json_is_object(value) && json_object_size(value) > 0) {
        buffer_puts(text, "an object");
    } else {
        text_write_json(text, value);
    }
}

json_t *job_expected(const job_node *node, const char *wanted) {
    buffer found = {0};
    if (!job_has_enough_faults(node->spec))
        describe(&found, node->value);
    job_refuse(node, "must be %s, not %s", wanted, found.data ? found.data : "this");
    buffer_free(&found);
    return json_null();
}

/* ---- Lists and names ---- */

json_t *job_list(const job_node *node, job_form *form, size_t least, const char *wanted) {
    if (!json_is_array(node->value) || json_array_size(node->value) < least)
        return job_expected(node, wanted);
    json_t *list = json_incref(node->value);
    for (size_t i = 0; list && i < json_array_size(node->value); i++) {
        const job_node item = job_item(node, i);
        json_t *value = job_has_enough_faults(node->spec) ? json_null() : form(&item);
        if (value == item.value) {
            json_decref(value);
            continue;
        }
        if (list == node->value) {
            json_decref(list);
            list = json_copy(node->value);
        }
        node->spec->out_of_memory |= json_array_set_new(list, i, value) != 0;
    }
    return list;
}

json_t *job_named(const job_node *node, job_form *form, const char *wanted) {
    if (!json_is_object(node->value))
        return job_expected(node, wanted);
    json_t *object = json_object(), *value;
    const char *name;
    json_object_foreach(node->value, name, value) {
        const job_node member = job_member(node, name);
        if (!*name || strlen(name) > JOB_MAX_NAME_LENGTH)
            job_refuse(&member, "a name has 1 to %d bytes, not %zu", JOB_MAX_NAME_LENGTH, strlen(name));
        else if (!job_has_enough_faults(node->spec))
            job_put(node->spec, object, name, form(&member));
    }
    return object;
}

/* ---- Numbers and words ---- */

static bool has_decimal_comma(const char *text) {
    return strchr(text, ',') && !text[strspn(text, "0123456789+-.,eE ")];
}

json_t *job_number(const job_node *node) {
    double number;
    if (json_is_number(node->value))
        return json_incref(node->value);
    if (text_number_of(node->value, &number))
        return json_real(number);
    const char *formula = json_string_value(node->value);
    if (!formula)
        return job_expected(node, "a number");
    if (has_decimal_comma(formula))
        return job_expected(node, "a number with a decimal point and no commas, such as 1500.5");

    const petrov_status status = petrov_formula_value(formula, &number, NULL);
    if (status == PETROV_NO_MEMORY)
        return NULL;
    if (status != PETROV_OK)
        return job_expected(node, "a number without a unit, or a formula of numbers alone such as \"2*pi\"");
    return json_real(number);
}

json_t *job_whole(const job_node *node, double least, double most) {
    double number;
    if (!text_number_of(node->value, &number) || number != floor(number) || number < least || number > most) {
        char wanted[80];
        snprintf(wanted, sizeof wanted, "a whole number from %.0f to %.0f", least, most);
        return job_expected(node, wanted);
    }
    return json_is_integer(node->value) ? json_incref(node->value) : json_integer((json_int_t)number);
}

static bool spells(const char *text, const char *word) {
    text += strspn(text, " ");
    const size_t length = strlen(word);
    return !strncasecmp(text, word, length) && !text[length + strspn(text + length, " ")];
}

json_t *job_word(const job_node *node, const char *const *words) {
    const char *word = json_string_value(node->value);
    for (size_t i = 0; word && words[i]; i++)
        if (spells(word, words[i]))
            return json_string(words[i]);

    buffer message = {0};
    for (size_t i = 0; words[i]; i++)
        buffer_printf(&message, "%s\"%s\"", i == 0 ? "" : words[i + 1] ? ", " : " or ", words[i]);
    buffer_puts(&message, ", not ");
    describe(&message, node->value);
    const char *nearest = word ? text_nearest(word, words) : NULL;
    if (nearest)
        buffer_printf(&message, "; did you mean \"%s\"?", nearest);
    json_t *stand_in = message.failed ? NULL : job_refuse(node, "must be %s", message.data);
    buffer_free(&message);
    return stand_in;
}

int job_word_index(const json_t *word, const char *const *words) {
    for (int i = 0; json_is_string(word) && words[i]; i++)
        if (!strcmp(json_string_value(word), words[i]))
            return i;
    return 0;
}
