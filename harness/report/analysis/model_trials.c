#include "harness/report/analysis/model_trials.h"

#include "harness/report/analysis/quantities.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Readings that follow each other are alike, but the means of so few spans are nearly independent.
enum { SPANS = 5, LEAST_IN_A_SPAN = 2 };

typedef LIST(double) number_list;

double model_number(const record *one, const char *key) {
    return json_get_number(json_object_get(one->json, "model"), key, NAN);
}

const char *model_text(const record *one, const char *key) {
    return json_get_text(json_object_get(one->json, "model"), key, "");
}

static const json_t *angles_of(const record *one) {
    return json_object_get(json_object_get(one->json, "probes"), "angle");
}

bool has_angle(const record *one) {
    bool any = false;
    for (size_t row = 0; row < json_array_size(angles_of(one)); row++) {
        any |= json_is_number(json_array_get(angles_of(one), row));
    }
    return any;
}

static number_list readings_of(pool *memory, const record *one) {
    number_list readings = {0};
    for (size_t row = 0; row < json_array_size(angles_of(one)); row++) {
        const json_t *cell = json_array_get(angles_of(one), row);
        if (json_is_number(cell)) {
            APPEND(memory, readings, json_number_value(cell));
        }
    }
    return readings;
}

static double mean_between(number_list values, size_t first, size_t end) {
    double sum = 0;
    for (size_t i = first; i < end; i++) {
        sum += values.at[i];
    }
    return end > first ? sum / (double)(end - first) : NAN;
}

// With Student's interval.
static estimate estimate_mean(number_list values) {
    double mean = mean_between(values, 0, values.count);
    if (values.count < 2) {
        return estimate_bare(mean);
    }
    double count = (double)values.count;
    double squares = 0;
    for (size_t i = 0; i < values.count; i++) {
        squares += (values.at[i] - mean) * (values.at[i] - mean);
    }
    double half = student_quantile(0.025, (int)count - 1) * sqrt(squares / (count - 1) / count);
    return (estimate){mean, mean - half, mean + half};
}

// Runs of one scene on other threads or machines repeat each other, and so count once.
static bool repeats_earlier(selection runs, size_t i) {
    bool repeats = false;
    for (size_t k = 0; k < i; k++) {
        repeats |= json_equal(json_object_get(runs.at[k]->json, "scene_hash"),
                              json_object_get(runs.at[i]->json, "scene_hash")) != 0;
    }
    return repeats;
}

estimate angle_of_runs(pool *memory, selection runs) {
    number_list means = {0};
    number_list readings = {0};
    for (size_t i = 0; i < runs.count; i++) {
        if (!repeats_earlier(runs, i)) {
            readings = readings_of(memory, runs.at[i]);
            APPEND(memory, means, mean_between(readings, 0, readings.count));
        }
    }
    if (means.count > 1 || readings.count < (size_t)SPANS * LEAST_IN_A_SPAN) {
        return estimate_mean(means);
    }
    number_list spans = {0};
    for (size_t k = 0; k < SPANS; k++) {
        size_t first = k * readings.count / SPANS;
        APPEND(memory, spans, mean_between(readings, first, (k + 1) * readings.count / SPANS));
    }
    return estimate_mean(spans);
}

axis_set axes_of_option(const study *of, const char *name) {
    for (size_t i = FIRST_OPTION_AXIS; i < of->axis_count; i++) {
        if (strcmp(of->axes[i].key, name) == 0) {
            return axes_plus(of, NULL, i);
        }
    }
    return axes_with_role(of, 0);
}

static bool same_model(const record *a, const record *b) {
    return strcmp(model_text(a, "family"), model_text(b, "family")) == 0 &&
           model_number(a, "parts") == model_number(b, "parts") &&
           strcmp(json_get_text(a->json, "law", ""), json_get_text(b->json, "law", "")) == 0;
}

static selection of_model(const study *of, selection records, const record *like) {
    selection found = {0};
    for (size_t i = 0; i < records.count; i++) {
        if (same_model(records.at[i], like)) {
            APPEND(of->memory, found, records.at[i]);
        }
    }
    return found;
}

static selection stiffest_of(const study *of, selection runs) {
    double stiffest = 0;
    for (size_t i = 0; i < runs.count; i++) {
        stiffest = fmax(stiffest, model_number(runs.at[i], "young"));
    }
    selection found = {0};
    for (size_t i = 0; i < runs.count; i++) {
        if (!(model_number(runs.at[i], "young") < stiffest)) {
            APPEND(of->memory, found, runs.at[i]);
        }
    }
    return found;
}

static model_trial trial_of(const study *of, const record *like, selection steps, selection runs) {
    model_trial trial = {.name = model_text(like, "family"),
                         .family = model_text(like, "family"),
                         .parts = (int)fmin(fmax(model_number(like, "parts"), 0), 1e6),
                         .error = model_number(like, "shape_error"),
                         .cost = estimate_bare(NAN),
                         .runs = stiffest_of(of, of_model(of, runs, like))};
    if (trial.parts > 0) {
        trial.name = pool_text(of->memory, "%s of %d", trial.family, trial.parts);
    }
    const char *law = level_at(of, like, AXIS_LAW).text;
    trial.name = pool_join(of->memory, trial.name, " under ", law);
    trial.angle = angle_of_runs(of->memory, trial.runs);
    selection timed = fastest_first(of, of_model(of, steps, like));
    if (timed.count) {
        trial.timed = timed.at[0];
        trial.cost = quantity_of(&time_per_simulated_second, trial.timed);
    }
    return trial;
}

static int by_error(const void *left, const void *right) {
    const model_trial *a = left;
    const model_trial *b = right;
    int order = (a->error > b->error) - (a->error < b->error);
    return order ? order : strcmp(a->name, b->name);
}

trial_list trials_of(const study *of, selection steps, selection runs) {
    trial_list trials = {0};
    selection seen = {0};
    for (size_t i = 0; i < steps.count + runs.count; i++) {
        record *one = i < steps.count ? steps.at[i] : runs.at[i - steps.count];
        if (of_model(of, seen, one).count == 0) {
            APPEND(of->memory, seen, one);
            APPEND(of->memory, trials, trial_of(of, one, steps, runs));
        }
    }
    if (trials.count) {
        qsort(trials.at, trials.count, sizeof *trials.at, by_error);
    }
    return trials;
}
