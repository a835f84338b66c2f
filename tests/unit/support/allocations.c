#include "allocations.h"

#include <errno.h>
#include <pthread.h>
#include <search.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* The linker sends calls of NAME to __wrap_NAME, and calls of __real_NAME to the C library. */
#define WRAP(result, name, parameters)                                                                       \
    result real_##name parameters __asm__("__real_" #name);                                                  \
    result wrapped_##name parameters __asm__("__wrap_" #name)

WRAP(void *, malloc, (size_t size));
WRAP(void *, calloc, (size_t count, size_t size));
WRAP(void *, realloc, (void *old, size_t size));
WRAP(void *, reallocarray, (void *old, size_t count, size_t size));
WRAP(void *, aligned_alloc, (size_t alignment, size_t size));
WRAP(int, posix_memalign, (void **memory, size_t alignment, size_t size));
WRAP(char *, strdup, (const char *text));
WRAP(char *, strndup, (const char *text, size_t size));
WRAP(int, vasprintf, (char **text, const char *format, va_list arguments));
WRAP(int, asprintf, (char **text, const char *format, ...));
WRAP(void, free, (void *memory));

typedef struct {
    const void *address;
    size_t size;
} block;

static atomic_bool counting;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* Guarded by `lock`. Blocks are kept by address, so that freeing what was never counted changes nothing. */
static struct {
    allocation_report report;
    long failing;
    size_t bytes;
    void *blocks;
} ledger;

static int compare_addresses(const void *left, const void *right) {
    uintptr_t a = (uintptr_t)((const block *)left)->address, b = (uintptr_t)((const block *)right)->address;
    return (a > b) - (a < b);
}

static bool must_fail(void) {
    if (!counting)
        return false;
    pthread_mutex_lock(&lock);
    bool fails = ledger.report.attempts++ == ledger.failing;
    ledger.report.failed |= fails;
    pthread_mutex_unlock(&lock);
    if (fails)
        errno = ENOMEM;
    return fails;
}

static void forget(const void *address) {
    if (!counting || !address)
        return;
    pthread_mutex_lock(&lock);
    block key = {.address = address};
    block **found = tfind(&key, &ledger.blocks, compare_addresses);
    if (found) {
        block *entry = *found;
        tdelete(&key, &ledger.blocks, compare_addresses);
        ledger.report.live--;
        ledger.bytes -= entry->size;
        real_free(entry);
    }
    pthread_mutex_unlock(&lock);
}

static void *remember(void *address, size_t size) {
    if (!counting || !address)
        return address;
    forget(address); /* a shared library may have freed an earlier block at this address */
    block *entry = real_malloc(sizeof *entry);
    if (!entry)
        abort();
    *entry = (block){address, size};
    pthread_mutex_lock(&lock);
    if (!tsearch(entry, &ledger.blocks, compare_addresses))
        abort();
    ledger.report.live++;
    ledger.bytes += size;
    if (ledger.bytes > ledger.report.peak_bytes)
        ledger.report.peak_bytes = ledger.bytes;
    pthread_mutex_unlock(&lock);
    return address;
}

void *wrapped_malloc(size_t size) {
    return must_fail() ? NULL : remember(real_malloc(size), size);
}

void *wrapped_calloc(size_t count, size_t size) {
    return must_fail() ? NULL : remember(real_calloc(count, size), count * size);
}

void *wrapped_realloc(void *old, size_t size) {
    if (must_fail())
        return NULL;
    forget(old); /* first, for another thread may be given the address as soon as it is free */
    return remember(real_realloc(old, size), size);
}

void *wrapped_reallocarray(void *old, size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        return real_reallocarray(old, count, size);
    return wrapped_realloc(old, bytes);
}

void *wrapped_aligned_alloc(size_t alignment, size_t size) {
    return must_fail() ? NULL : remember(real_aligned_alloc(alignment, size), size);
}

int wrapped_posix_memalign(void **memory, size_t alignment, size_t size) {
    int fault = must_fail() ? ENOMEM : real_posix_memalign(memory, alignment, size);
    if (!fault)
        remember(*memory, size);
    return fault;
}

static char *remember_text(char *text) {
    return text ? remember(text, strlen(text) + 1) : NULL;
}

char *wrapped_strdup(const char *text) {
    return must_fail() ? NULL : remember_text(real_strdup(text));
}

char *wrapped_strndup(const char *text, size_t size) {
    return must_fail() ? NULL : remember_text(real_strndup(text, size));
}

int wrapped_vasprintf(char **text, const char *format, va_list arguments) {
    int length = must_fail() ? -1 : real_vasprintf(text, format, arguments);
    if (length >= 0)
        remember_text(*text);
    return length;
}

int wrapped_asprintf(char **text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = wrapped_vasprintf(text, format, arguments);
    va_end(arguments);
    return length;
}

void wrapped_free(void *memory) {
    forget(memory);
    real_free(memory);
}

void allocations_start(long failing) {
    allocations_stop(); /* a failed assertion may have left the last count running */
    pthread_mutex_lock(&lock);
    ledger.report = (allocation_report){0};
    ledger.failing = failing;
    ledger.bytes = 0;
    counting = true;
    pthread_mutex_unlock(&lock);
}

allocation_report allocations_stop(void) {
    pthread_mutex_lock(&lock);
    counting = false;
    tdestroy(ledger.blocks, real_free);
    ledger.blocks = NULL;
    allocation_report report = ledger.report;
    pthread_mutex_unlock(&lock);
    return report;
}

static long fail_in_turn(allocating_function function, void *context, bool may_recover) {
    allocations_start(ALLOCATIONS_NEVER_FAIL);
    petrov_status status = function(context);
    allocation_report whole = allocations_stop();
    if (status != PETROV_OK || whole.live != 0 || whole.attempts == 0)
        fail_msg("undisturbed: status %d, %ld of %ld blocks leaked", status, whole.live, whole.attempts);

    for (long failing = 0; failing < whole.attempts; failing++) {
        allocations_start(failing);
        status = function(context);
        allocation_report run = allocations_stop();
        bool expected = status == PETROV_OK ? may_recover || !run.failed : status == PETROV_NO_MEMORY;
        if (!expected || run.live != 0)
            fail_msg("with allocation %ld of %ld failing: status %d, %ld blocks leaked", failing,
                     whole.attempts, status, run.live);
    }
    return whole.attempts;
}

long fail_each_allocation(allocating_function function, void *context) {
    return fail_in_turn(function, context, false);
}

long fail_each_allocation_or_recover(allocating_function function, void *context) {
    return fail_in_turn(function, context, true);
}
