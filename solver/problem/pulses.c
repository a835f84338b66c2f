/* Pulses without a jump, such as a spike in a linear table, that lie wholly inside a step. The parts of a
 * datum in t alone are searched for a step in which they leave the values at its ends, while they rest on
 * either side of it. An oscillation never rests, so it is no pulse however coarse the steps are. */
#include <string.h>

#include "formula/calculus.h"
#include "formula/rewrite.h"
#include "problem/faults.h"
#include "problem/jumps.h"
#include "problem/steps.h"

static const double FLANK = 0.25; /* the share of a step, on either side, in which the part must rest */
static const double HEIGHT = 100; /* of a pulse, over all that the part moves there */
static const double NOISE = 1e-9; /* as a share of the part's value */
enum { VALUE, SLOPE, MOST_HALVINGS = 40 };

typedef struct {
    const petrov_problem *problem;
    int halvings;
    int64_t budget;
    pv_tape tape; /* of one part and its slope */
    pv_range *ranges;
    pv_step step;
    pv_range quiet; /* the values that are no pulse in this step */
    double found;   /* a time within the pulse */
} search;

static pv_range bound(search *s, int root, double from, double to) {
    const pv_range variables[PV_VARIABLE_COUNT] = {[PV_OP_T] = {from, to, false}};
    s->budget -= s->tape.count;
    pv_tape_bound(&s->tape, variables, false, s->ranges);
    return s->ranges[s->tape.roots[root]];
}

static bool stands_out(const search *s, pv_range range) {
    return pv_range_is_finite(range) && (range.low < s->quiet.low || range.high > s->quiet.high);
}

/* Bounds are too wide, so only a value counts. */
static bool find_peak(search *s, double from, double to, int halvings) {
    if (halvings == MOST_HALVINGS || s->budget < 0 || !stands_out(s, bound(s, VALUE, from, to)))
        return false;
    const double middle = s->found = from + (to - from) / 2;
    return stands_out(s, bound(s, VALUE, middle, middle)) || find_peak(s, from, middle, halvings + 1) ||
           find_peak(s, middle, to, halvings + 1);
}

static bool search_step(search *s) {
    const double start = s->step.start.inside, end = s->step.end.inside, flank = FLANK * s->step.length;
    const pv_range before = bound(s, VALUE, fmax(0, start - flank), start);
    const pv_range after = bound(s, VALUE, end, end + flank);
    if (!pv_range_is_finite(before) || !pv_range_is_finite(after))
        return false;
    const pv_range rest = pv_range_between(fmin(before.low, after.low), fmax(before.high, after.high));
    const double margin =
        HEIGHT * fmax(before.high - before.low, after.high - after.low) + NOISE * pv_range_largest(rest);
    s->quiet = pv_range_between(rest.low - margin, rest.high + margin);
    return find_peak(s, start, end, 0);
}

/* Only where the slope changes its sign can there be a pulse. */
static bool search_steps(search *s, int64_t first, int64_t last) {
    if (s->budget < 0)
        return false;
    s->step = pv_step_at(s->problem, s->halvings, first);
    const pv_range slope =
        bound(s, SLOPE, s->step.start.inside, pv_step_at(s->problem, s->halvings, last).end.inside);
    if (slope.low >= 0 || slope.high <= 0)
        return false;
    if (first == last)
        return search_step(s);
    return search_steps(s, first, (first + last) / 2) || search_steps(s, (first + last) / 2 + 1, last);
}

static bool search_part(search *s, pv_graph *graph, pv_node part) {
    pv_pool pool = {0};
    const pv_node roots[] = {[VALUE] = part, [SLOPE] = pv_derivative(graph, part, PV_OP_T)};
    s->ranges =
        pv_tape_record(&s->tape, graph, roots, 2, &pool) ? PV_TAKE(&pool, pv_range, s->tape.count) : NULL;
    const bool found =
        s->ranges && search_steps(s, 0, (int64_t)pv_problem_step_count(s->problem, s->halvings) - 1);
    if (!s->ranges)
        pv_graph_note_no_memory(graph);
    pv_pool_free(&pool);
    return found;
}

/* The parts are the datum itself, or the operands in t alone of what depends on the place. */
static bool search_datum(search *s, pv_graph *graph, pv_node datum) {
    if (!(pv_graph_depends(graph, datum) & PV_ON_TIME))
        return false;
    if (pv_graph_depends(graph, datum) == PV_ON_TIME)
        return search_part(s, graph, datum);
    pv_pass pass;
    bool found = false;
    const bool begun = pv_pass_begin(&pass, graph, &datum, 1);
    for (int32_t i = 0; begun && !found && s->budget >= 0 && i < pass.tape.count; i++) {
        const pv_expression *entry = pass.tape.entries + i;
        for (int k = 0; !found && pv_is_mixed(entry->depends) && k < entry->operand_count; k++)
            found = pass.tape.entries[entry->operands[k]].depends == PV_ON_TIME &&
                    search_part(s, graph, pass.tape.nodes[entry->operands[k]]);
    }
    pv_pass_end(&pass, &datum);
    return found;
}

/* f, the rates, then the boundary data. */
static pv_datum datum_at(const pv_model *model, int index) {
    const int wells = model->problem->well_count;
    return index == 0       ? model->f
           : index <= wells ? model->rates[index - 1]
                            : model->conditions[index - 1 - wells].g;
}

void pv_warn_of_pulses(pv_model *model, const petrov_options *options) {
    const pv_level_id level = pv_problem_level(model->problem, 0);
    search s = {.problem = model->problem, .halvings = level.time_halvings, .budget = PV_SEARCH_BUDGET};
    const int count = 1 + model->problem->well_count + model->condition_count;
    for (int i = 0; i < count && !model->jumps_inside_steps && s.budget >= 0; i++) {
        const pv_datum datum = datum_at(model, i);
        if (strcmp(datum.pointer, "/exact") == 0) /* the errors show what is missed of that */
            continue;
        model->jumps_inside_steps = search_datum(&s, model->graph, datum.node);
        if (model->jumps_inside_steps)
            pv_warn(options, "jump_inside_step",
                    "%s has a pulse near t = %.6g that lies wholly inside a step (on level %d, the one from "
                    "%.10g to %.10g), and may be missed altogether. Give `steps` as a list with several ends "
                    "within the pulse",
                    datum.pointer, s.found, level.number, s.step.start.t, s.step.end.t);
        else if (s.budget < 0)
            pv_warn(options, "jumps_unchecked",
                    "the search for pulses gave up on %s after t = %.10g: the data rise and fall too often. "
                    "A later pulse inside a step would go unreported",
                    datum.pointer, s.step.start.t);
    }
}
