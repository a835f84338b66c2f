/* Any bytes as a job: read, checked, and then read again from the filled job, which must not change. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "job/document.h"
#include "text/json_read.h"
#include "text/json_write.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void require(bool promise) {
    if (!promise)
        abort();
}

static void check_filling_is_stable(const job_spec *spec) {
    buffer text = {0}, first = {0}, second = {0};
    text_fault fault;
    text_write_json_pretty(&text, spec->filled);
    json_t *again = text_read_json(text.data, text.size, &fault), *filled = job_fill(again, false);
    text_write_json(&first, spec->filled);
    text_write_json(&second, filled);
    require(first.size == second.size && !memcmp(first.data, second.data, first.size));
    json_decref(again);
    json_decref(filled);
    buffer_free(&text);
    buffer_free(&first);
    buffer_free(&second);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    text_fault fault;
    json_t *input = text_read_json(bytes, size, &fault);
    if (!input) {
        json_t *detail = json_string(fault.detail); /* NULL unless it is UTF-8 */
        require(detail && fault.kind != TEXT_NO_MEMORY && fault.line >= 1 && fault.column >= 1);
        json_decref(detail);
        return 0;
    }
    job_spec spec;
    job_read(&spec, input, &(job_setting){.memory_limit = 1e8, .output_limit = 1e8});
    const job_status status = job_check(&spec);
    require(status != JOB_NO_MEMORY);
    if (status == JOB_OK) {
        json_t *plan = job_plan_document(&spec);
        require(plan != NULL);
        json_decref(plan);
        check_filling_is_stable(&spec);
    }
    job_free(&spec);
    json_decref(input);
    return 0;
}
