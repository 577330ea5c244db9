#include "harness/run/stages.h"

#include "harness/run/record.h"
#include "support/json.h"

#include <math.h>

static const double TOLERANCE = 0.03;

static double total_of(const json_t *answer) {
    double total = 0;
    const char *name;
    json_t *seconds;
    json_object_foreach(json_object_get(answer, "stages"), name, seconds) {
        total += json_number_value(seconds);
    }
    return total;
}

static const json_t *nearest_answer(const json_t *rounds, double step) {
    const json_t *nearest = NULL;
    for (size_t r = 0; r < json_array_size(rounds); r++) {
        const json_t *jobs = json_array_get(rounds, r);
        for (size_t j = 0; j < json_array_size(jobs); j++) {
            const json_t *answer = json_array_get(jobs, j);
            if (json_is_object(json_object_get(answer, "stage_pass")) && total_of(answer) > 0 &&
                (!nearest || fabs(total_of(answer) - step) < fabs(total_of(nearest) - step))) {
                nearest = answer;
            }
        }
    }
    return nearest;
}

bool record_choose_stages(json_t *record, const json_t *rounds, double step) {
    const json_t *nearest = nearest_answer(rounds, step);
    if (!nearest) {
        return false;
    }
    double excess = total_of(nearest) / step - 1;
    double scale = fabs(excess) > TOLERANCE ? 1 / (1 + excess) : 1;
    json_t *stages = json_object();
    const char *name;
    json_t *seconds;
    json_object_foreach(json_object_get(nearest, "stages"), name, seconds) {
        json_object_set_new(stages, name, json_finite(scale * json_number_value(seconds)));
    }
    json_object_set_new(record, "stages", stages);
    json_t *pass = json_deep_copy(json_object_get(nearest, "stage_pass"));
    json_object_set_new(pass, "scale", json_finite(scale));
    json_object_set_new(record, "stage_pass", pass);
    if (scale != 1) {
        record_add_warning(record,
                           "The stages are scaled to the step: no pass that timed them came within "
                           "%g%% of it, through noise or the cost of their clocks.",
                           100 * TOLERANCE);
    }
    return true;
}
