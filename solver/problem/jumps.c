#include "problem/jumps.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

#include "problem/faults.h"
#include "problem/steps.h"

enum {
    MOST_TIMES = 4, /* in one warning */
    MOST_WARNINGS = 10,
    MOVING_SAMPLES = 8, /* at which a moving front is looked for */
};

static bool watch_datum(pv_model *model, pv_datum datum, const pv_samples *samples, bool on_boundary) {
    if (!(pv_graph_depends(model->graph, datum.node) & PV_ON_TIME) || samples->count == 0)
        return true;
    pv_watch watch = {.samples = samples, .pointer = datum.pointer, .on_boundary = on_boundary};
    const pv_node *nodes;
    bool switches = false;
    for (int32_t i = pv_graph_sort(model->graph, &datum.node, 1, &nodes); i-- > 0;) {
        const pv_expression entry = pv_graph_expression(model->graph, nodes[i]);
        switches |= pv_switches_in_time(&entry);
        watch.moving |= pv_switches_in_time(&entry) && entry.depends & PV_ON_SPACE;
    }
    if (!switches)
        return true;
    if (!pv_tape_record(&watch.tape, model->graph, &datum.node, 1, &model->pool))
        return false;
    model->watches[model->watch_count++] = watch;
    return true;
}

bool pv_watch_data(pv_model *model) {
    const int wells = model->problem->well_count;
    model->watches = PV_TAKE(&model->pool, pv_watch, 1 + wells + model->condition_count);
    bool fine = model->watches && watch_datum(model, model->f, &model->samples, false);
    for (int i = 0; fine && i < wells; i++)
        fine = watch_datum(model, model->rates[i], &model->samples, false);
    for (int i = 0; fine && i < model->condition_count; i++)
        fine = watch_datum(model, model->conditions[i].g, model->face_samples + i, true);
    return fine;
}

bool pv_jump_work_create(pv_jump_work *work, const pv_model *model, pv_pool *pool) {
    int32_t longest = 0;
    for (int i = 0; i < model->watch_count; i++)
        longest = model->watches[i].tape.count > longest ? model->watches[i].tape.count : longest;
    *work = (pv_jump_work){PV_TAKE(pool, double, longest), PV_TAKE(pool, pv_range, longest)};
    return work->values && work->ranges;
}

/* At one sample, or without one over all the places of the datum. */
static pv_range bound(const pv_watch *watch, const pv_spot *sample, double from, double to,
                      const pv_jump_work *work) {
    pv_range variables[PV_VARIABLE_COUNT];
    for (int i = 0; i < PV_VARIABLE_COUNT; i++)
        variables[i] = sample ? pv_range_between(sample->at[i], sample->at[i]) : watch->samples->bounds[i];
    variables[PV_OP_T] = pv_range_between(from, to);
    pv_tape_bound(&watch->tape, variables, false, work->ranges);
    return work->ranges[watch->tape.roots[0]];
}

static bool may_switch(const pv_watch *watch, const pv_spot *sample, double from, double to,
                       const pv_jump_work *work) {
    bound(watch, sample, from, to, work);
    for (int32_t i = 0; i < watch->tape.count; i++)
        if (pv_switches_in_time(watch->tape.entries + i) && work->ranges[i].low != work->ranges[i].high)
            return true;
    return false;
}

enum { BEFORE, AFTER, FURTHER_BEFORE, FURTHER_AFTER, LONG_BEFORE, LONG_AFTER, PROBED_TIMES };

/* A continuous datum changes far less across the gap than over the much longer spans beside it, even with
 * the infinite slope of a root. The distant values tell how large rounding is. */
static bool is_jump(const double *v) {
    double size = 0;
    for (int i = 0; i < PROBED_TIMES; i++)
        size = isfinite(v[i]) ? fmax(size, fabs(v[i])) : size;
    const double beside =
        fmax(0, fabs(v[FURTHER_BEFORE] - v[BEFORE])) + fmax(0, fabs(v[FURTHER_AFTER] - v[AFTER]));
    return fabs(v[AFTER] - v[BEFORE]) > 0.02 * beside + 1e-12 * size;
}

static bool sample_jumps(const pv_watch *watch, pv_spot sample, const double *times,
                         const pv_jump_work *work) {
    double values[PROBED_TIMES];
    for (int i = 0; i < PROBED_TIMES; i++) {
        sample.at[PV_OP_T] = times[i];
        pv_tape_evaluate(&watch->tape, sample.at, work->values);
        values[i] = work->values[watch->tape.roots[0]];
    }
    return is_jump(values);
}

/* Finds a source that is switched on in a spot that holds no sample. */
static bool bounds_jump(const pv_watch *watch, const double *times, const pv_jump_work *work) {
    double lows[PROBED_TIMES], highs[PROBED_TIMES];
    for (int i = 0; i < PROBED_TIMES; i++) {
        const pv_range range = bound(watch, NULL, times[i], times[i], work);
        lows[i] = range.low;
        highs[i] = range.high;
    }
    return is_jump(lows) || is_jump(highs);
}

static int distinct_samples(const pv_watch *watch) {
    return watch->tape.entries[watch->tape.roots[0]].depends & PV_ON_SPACE ? watch->samples->count : 1;
}

static bool datum_jumps(const pv_watch *watch, const pv_spot *sample, double before, double after,
                        const pv_jump_work *work) {
    const double span = 1e5 * (after - before), T = watch->samples->bounds[PV_OP_T].high;
    const double times[PROBED_TIMES] = {
        before, after, fmax(0, before - span), fmin(T, after + span), 0.9 * before, fmin(T, 1.1 * after)};
    if (sample)
        return sample_jumps(watch, *sample, times, work);
    for (int i = 0; i < distinct_samples(watch); i++)
        if (sample_jumps(watch, watch->samples->points[i], times, work))
            return true;
    return !watch->moving && distinct_samples(watch) > 1 && bounds_jump(watch, times, work);
}

bool pv_jumps_between(const pv_watch *watch, double before, double after, const pv_jump_work *work) {
    return may_switch(watch, NULL, before, after, work) && datum_jumps(watch, NULL, before, after, work);
}

/* The hunt for one datum's earliest jumps inside the steps of the coarsest level. A finer level has all of
 * its step ends, so it has no others. */
typedef struct {
    const petrov_problem *problem;
    pv_level_id level;
    const pv_watch *watch;
    pv_spot place;
    const pv_spot *sample; /* the place, for a moving front; else NULL */
    pv_jump_work work;
    int64_t budget;
    pv_step step, first_step;
    double examined;  /* up to this time */
    double abandoned; /* the start of the first step that the budget left unexamined, or infinity */
    int count;
    double times[MOST_TIMES + 1];
} search;

static bool is_worth_a_look(search *s, double from, double to) {
    if (s->count > MOST_TIMES || to <= s->examined)
        return false;
    if (s->budget < 0) {
        s->abandoned = fmin(s->abandoned, s->step.start.t);
        return false;
    }
    s->budget -= s->watch->tape.count;
    return may_switch(s->watch, s->sample, from, to, &s->work);
}

static void search_inside(search *s, double from, double to) {
    if (!is_worth_a_look(s, from, to))
        return;
    const double middle = from + (to - from) / 2, rounding = 8 * DBL_EPSILON * to;
    if (to - from > rounding) {
        search_inside(s, from, middle);
        search_inside(s, middle, to);
        return;
    }
    const double before = fmax(from - rounding, s->step.start.inside);
    s->examined = fmin(to + 2 * rounding, s->step.end.inside);
    s->budget -= (int64_t)s->watch->tape.count * PROBED_TIMES * (s->sample ? 1 : distinct_samples(s->watch));
    if (!datum_jumps(s->watch, s->sample, before, s->examined, &s->work))
        return;
    if (s->count == 0)
        s->first_step = s->step;
    s->times[s->count++] = middle;
}

static void search_steps(search *s, int64_t first, int64_t last) {
    s->step = pv_step_at(s->problem, s->level.time_halvings, first);
    if (first == last) {
        search_inside(s, s->step.start.inside, s->step.end.inside);
    } else if (is_worth_a_look(s, s->step.start.inside,
                               pv_step_at(s->problem, s->level.time_halvings, last).end.inside)) {
        search_steps(s, first, (first + last) / 2);
        search_steps(s, (first + last) / 2 + 1, last);
    }
}

static void search_datum(search *s) {
    const pv_samples *samples = s->watch->samples;
    const int64_t last = (int64_t)pv_problem_step_count(s->problem, s->level.time_halvings) - 1;
    s->count = 0;
    s->examined = 0;
    s->abandoned = INFINITY;
    s->sample = NULL;
    if (!s->watch->moving) {
        search_steps(s, 0, last);
        return;
    }
    for (int i = 0; s->count == 0 && i < MOVING_SAMPLES; i++) {
        s->place = samples->points[i * samples->count / MOVING_SAMPLES];
        s->sample = &s->place;
        s->examined = 0;
        search_steps(s, 0, last);
    }
}

static void warn(const search *s, const petrov_options *options) {
    pv_text times = {""};
    for (int i = 0; i < s->count; i++) {
        char time[32];
        snprintf(time, sizeof time, "%.12g", s->times[i]);
        pv_text_list(&times, i < MOST_TIMES ? time : "...");
    }
    const pv_text place =
        s->sample
            ? pv_text_of_point(
                  s->watch->samples->bounds[PV_OP_Z].low == s->watch->samples->bounds[PV_OP_Z].high ? 2 : 3,
                  s->sample->at)
            : (pv_text){""};
    pv_warn(options, "jump_inside_step",
            "%s jumps at t = %s%s%s, inside a step (on level %d, first the one from %.10g to %.10g). That "
            "costs accuracy, and a pulse within one step may be missed altogether. %s",
            s->watch->pointer, times.text, s->sample ? " at the point " : "", place.text, s->level.number,
            s->first_step.start.t, s->first_step.end.t,
            s->sample ? "Smooth the front, or take steps in which it moves less than a cell"
                      : "Give `steps` as a list with an end at each jump");
}

static void warn_of_giving_up(const search *s, int data_left, const petrov_options *options) {
    pv_warn(options, "jumps_unchecked",
            "the search for jumps gave up on %s after t = %.10g%s: it switches too often, or its switch "
            "cannot be decided. A later jump inside a step would go unreported; let a step end at each one",
            s->watch->pointer, s->abandoned, data_left > 0 ? ", and left the other data out" : "");
}

bool pv_warn_of_jumps(pv_model *model, const petrov_options *options) {
    search s = {
        .problem = model->problem, .level = pv_problem_level(model->problem, 0), .budget = PV_SEARCH_BUDGET};
    if (model->watch_count > 0 && !pv_jump_work_create(&s.work, model, &model->pool))
        return false;
    const char *last_warned = "";
    for (int i = 0, warnings = 0; i < model->watch_count && warnings < MOST_WARNINGS; i++) {
        s.watch = model->watches + i;
        if (strcmp(s.watch->pointer, last_warned) == 0)
            continue;
        search_datum(&s);
        if (s.count > 0) {
            warn(&s, options);
            warnings++;
            last_warned = s.watch->pointer;
            model->jumps_inside_steps = true;
        } else if (isfinite(s.abandoned)) {
            warn_of_giving_up(&s, model->watch_count - 1 - i, options);
            break;
        }
    }
    return true;
}
