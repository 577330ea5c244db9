#include "harness/report/analysis/bases.h"

#include "harness/report/output/numbers.h"

#include <math.h>
#include <string.h>

// Tiled scenes come only near the size that was asked for.
#define SAME_LOAD 1.1

static bool is_serial_twin(const study *of, const record *twin, const record *one) {
    const char *name = level_at(of, twin, AXIS_BUILD).text;
    const char *build = level_at(of, one, AXIS_BUILD).text;
    return strncmp(name, build, strlen(build)) == 0 && strcmp(name + strlen(build), "-serial") == 0;
}

// Higher is better; negative for a record that cannot serve.
static double merit_as_base(const study *of, const record *candidate, const record *one) {
    bool twin = is_serial_twin(of, candidate, one);
    if (!twin && candidate->levels[AXIS_BUILD] != one->levels[AXIS_BUILD]) {
        return -1;
    }
    bool same_parts = candidate->levels[AXIS_DECOMPOSITION] == one->levels[AXIS_DECOMPOSITION] &&
                      candidate->levels[AXIS_EXCHANGE] == one->levels[AXIS_EXCHANGE];
    if (candidate->workers > 1) {
        return same_parts ? 1 / candidate->workers : -1;
    }
    return 1 + 2 * twin + same_parts;
}

static bool is_serial(const study *of, const record *one) {
    return strstr(level_at(of, one, AXIS_BUILD).text, "-serial") != NULL;
}

void find_bases(const study *of) {
    if (!of->varying[AXIS_THREADS] && !of->varying[AXIS_RANKS] &&
        of->timed.count == of->all.count) {
        return;
    }
    axis_set spread = axes_plus(of, axes_plus(of, NULL, AXIS_THREADS), AXIS_RANKS);
    spread = axes_following(of, spread, ROLE_VARIANT);
    static const size_t also[] = {AXIS_BUILD, AXIS_BINARY, AXIS_DECOMPOSITION, AXIS_EXCHANGE};
    for (size_t i = 0; i < sizeof also / sizeof *also; i++) {
        spread = axes_plus(of, spread, also[i]);
    }

    group_list groups = group_by(of, of->all, axes_except(of, spread));
    for (size_t g = 0; g < groups.count; g++) {
        selection group = groups.at[g];
        for (size_t i = 0; i < group.count; i++) {
            record *one = group.at[i];
            double best = 0;
            for (size_t j = 0; one->ok && j < group.count; j++) {
                double merit = group.at[j]->ok ? merit_as_base(of, group.at[j], one) : -1;
                if (merit > best) {
                    best = merit;
                    one->base = group.at[j];
                }
            }
        }
    }
}

static record *scaled_copy(const study *of, const record *one, const record *first) {
    record *copy = pool_take(of->memory, 1, sizeof *copy);
    *copy = *one;
    copy->levels = pool_take(of->memory, of->axis_count, sizeof(int));
    memcpy(copy->levels, one->levels, of->axis_count * sizeof(int));
    copy->levels[AXIS_GRAINS] = first->levels[AXIS_GRAINS];
    copy->base = first->base;
    return copy;
}

static double load_mismatch(const record *a, const record *b) {
    return fabs(log(a->grains / a->workers * b->workers / b->grains));
}

selection weak_scaling_records(const study *of, size_t along) {
    selection copies = {0};
    if (!of->varying[along] || !of->varying[AXIS_GRAINS]) {
        return copies;
    }
    axis_set only = axes_plus(of, NULL, along);
    axis_set swept = axes_plus(of, axes_following(of, only, ROLE_VARIANT), AXIS_GRAINS);
    group_list groups = group_by(of, of->timed, axes_except(of, swept));
    for (size_t g = 0; g < groups.count; g++) {
        group_list counts = group_by(of, groups.at[g], only);
        for (size_t f = 0; f < counts.at[0].count; f++) {
            const record *first = counts.at[0].at[f];
            for (size_t c = 0; c < counts.count; c++) {
                const record *nearest = counts.at[c].at[0];
                for (size_t i = 1; i < counts.at[c].count; i++) {
                    if (load_mismatch(counts.at[c].at[i], first) < load_mismatch(nearest, first)) {
                        nearest = counts.at[c].at[i];
                    }
                }
                if (load_mismatch(nearest, first) < log(SAME_LOAD) &&
                    (c == 0 || nearest->grains > first->grains)) {
                    APPEND(of->memory, copies, scaled_copy(of, nearest, first));
                }
            }
        }
    }
    return copies;
}

const char *base_text(const study *of, const record *one) {
    const record *base = one->base;
    if (base->workers > 1) {
        return pool_text(of->memory, "%s, taken as ideal",
                         counted(of->memory, base->workers, "worker"));
    }
    if (is_serial(of, base)) {
        return "the serial build";
    }
    return of->varying[AXIS_RANKS] ? "1 rank of the same build" : "1 thread of the same build";
}
