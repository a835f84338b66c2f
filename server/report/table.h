/* The convergence table. `document` is a job as GET /v1/jobs/ID shows it, in any state; its `job`, `levels`
 * and `expected_eoc` are read, and for text its `name`, `status`, `warnings` and `error` too. */
#ifndef REPORT_TABLE_H
#define REPORT_TABLE_H

#include "base/buffer.h"

/* {norms, expected_eoc, rows}; NULL without memory. */
json_t *report_table_json(const json_t *document);

/* Aligned, with the expected orders, the values at T and the warnings below. */
void report_table_text(buffer *text, const json_t *document);

/* A row for each level with every number of its row, under names such as errors.u_L2L2 and final.mass. */
void report_table_csv(buffer *text, const json_t *document);

/* A tabular that needs no package. */
void report_table_latex(buffer *text, const json_t *document);

#endif
