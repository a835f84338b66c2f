#include "job/series.h"

#include "text/number.h"

static void write_name(buffer *text, int index, const char *name) {
    buffer_puts(text, index ? "," : "");
    buffer_json_string(text, name);
}

void series_write_header(buffer *text, const petrov_problem *problem, const petrov_plan *plan) {
    buffer_printf(text, "{\"series\":%d,\"dimension\":%d,\"levels\":[", SERIES_FORMAT, plan->dimension);
    for (int i = 0; i < plan->level_count; i++)
        buffer_printf(text, "%s%d", i ? "," : "", plan->sizes[i].level);
    buffer_puts(text, "],\"probes\":[");
    for (int i = 0; i < problem->probe_count; i++)
        write_name(text, i, problem->probes[i].name);
    buffer_puts(text, "],\"outflow\":[\"total\"");
    for (int i = 0; i < problem->condition_count; i++)
        write_name(text, i + 1, problem->boundary[i].part);
    buffer_puts(text, "],\"integrals\":[");
    for (int i = 0; i < problem->integral_count; i++)
        write_name(text, i, problem->integrals[i].name);
    buffer_puts(text, "]}\n");
}

static void write_numbers(buffer *text, int count, const double *numbers) {
    for (int i = 0; i < count; i++) {
        char digits[TEXT_NUMBER_SIZE];
        buffer_puts(text, ",");
        buffer_puts(text, text_format_number(numbers[i], digits));
    }
}

void series_write_line(buffer *text, const petrov_problem *problem, int dimension, int level,
                       const petrov_summary *summary) {
    buffer_printf(text, "%d", level);
    write_numbers(text, 4, (const double[]){summary->t, summary->u_min, summary->u_max, summary->mass});
    for (int i = 0; i < problem->probe_count; i++)
        write_numbers(text, 1 + dimension, summary->probes + 4 * i);
    write_numbers(text, 1, &summary->total_outflow);
    write_numbers(text, problem->condition_count, summary->outflow);
    write_numbers(text, problem->integral_count, summary->integrals);
    buffer_puts(text, "\n");
}

double series_line_bytes(const petrov_problem *problem, int dimension) {
    const double numbers =
        5 + (1.0 + dimension) * problem->probe_count + problem->condition_count + problem->integral_count;
    return sizeof "31" + numbers * (sizeof ",-1.2345678901234567e-123" - 1);
}
