/* The table for a paper. */
#include <stdlib.h>
#include <string.h>

#include "report/columns.h"
#include "report/table.h"
#include "text/quote.h"

/* A steady problem's norms are in space alone. */
static const struct {
    const char *key, *heading, *steady_heading;
} HEADINGS[] = {
    {"level", "level", NULL},
    {"steps", "$N$", NULL},
    {"tau", "$\\tau$", NULL},
    {"cells", "cells", NULL},
    {"h", "$h$", NULL},
    {"dofs", "dofs", NULL},
    {"u_L2L2", "$\\|e_u\\|_{L^2(I;L^2)}$", "$\\|e_u\\|_{L^2}$"},
    {"q_L2L2", "$\\|e_q\\|_{L^2(I;L^2)}$", "$\\|e_q\\|_{L^2}$"},
    {"q_L2V", "$\\|e_q\\|_{L^2(I;V)}$", "$\\|e_q\\|_{V}$"},
    {"dtu_L2L2", "$\\|\\partial_t e_u\\|_{L^2(I;L^2)}$", "$\\|\\partial_t e_u\\|_{L^2}$"},
    {"natural", "$\\|(e_u,e_q)\\|_{\\mathcal{W}}$", NULL},
    {"u_nodes", "$\\max_n\\|e_u(t_n)\\|_{L^2}$", "$\\|e_u\\|_{L^2}$"},
    {"q_gauss_L2", "$\\|e_q\\|_{\\ell^2(G;L^2)}$", "$\\|e_q\\|_{L^2}$"},
    {"q_gauss_V", "$\\|e_q\\|_{\\ell^2(G;V)}$", "$\\|e_q\\|_{V}$"},
};

static void write_heading(buffer *text, const report_layout *layout, report_column column) {
    for (size_t i = 0; column.kind != COLUMN_EOC && i < sizeof HEADINGS / sizeof *HEADINGS; i++)
        if (!strcmp(HEADINGS[i].key, column.key)) {
            const char *steady = layout->steady ? HEADINGS[i].steady_heading : NULL;
            buffer_puts(text, steady ? steady : HEADINGS[i].heading);
            return;
        }
    text_latex(text, column.kind == COLUMN_EOC ? "EOC" : column.key);
}

static void write_cell(buffer *text, const char *cell) {
    const char *exponent = strchr(cell, 'e');
    if (exponent)
        buffer_printf(text, "$%.*s \\cdot 10^{%ld}$", (int)(exponent - cell), cell,
                      strtol(exponent + 1, NULL, 10));
    else if (!strcmp(cell, "-"))
        buffer_puts(text, "--");
    else if (*cell == '-')
        buffer_printf(text, "$%s$", cell);
    else
        buffer_puts(text, cell);
}

void report_table_latex(buffer *text, const json_t *document) {
    const report_layout layout = report_layout_of(document);
    const int count = layout.column_count - 1; /* a paper has no use for the seconds */
    const char *name = report_string(document, "name");
    char cell[REPORT_CELL_SIZE];
    buffer_puts(text, "% ");
    text_latex(text, name);
    buffer_puts(text, *name ? ": " : "");
    report_describe_method(text, &layout);
    buffer_puts(text, "\n\\begin{tabular}{");
    for (int i = 0; i < count; i++)
        buffer_puts(text, "r");
    buffer_puts(text, "}\n\\hline\n");
    for (int i = 0; i < count; i++) {
        write_heading(text, &layout, layout.columns[i]);
        buffer_puts(text, i < count - 1 ? " & " : " \\\\\n\\hline\n");
    }
    for (size_t row = 0; row < json_array_size(layout.rows); row++)
        for (int i = 0; i < count; i++) {
            write_cell(text, report_cell(layout.columns[i], json_array_get(layout.rows, row), cell));
            buffer_puts(text, i < count - 1 ? " & " : " \\\\\n");
        }
    buffer_puts(text, "\\hline\n");
    for (int i = 0; layout.has_errors && i < count; i++) {
        write_cell(text, report_expected_cell(&layout, layout.columns[i], cell));
        buffer_puts(text, i == 0 ? "expected & " : i < count - 1 ? " & " : " \\\\\n\\hline\n");
    }
    buffer_puts(text, "\\end{tabular}\n");
}
