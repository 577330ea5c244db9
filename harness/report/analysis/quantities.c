#include "harness/report/analysis/quantities.h"

#include <math.h>
#include <string.h>

static estimate step_time_of(const record *one, const quantity *self) {
    (void)self;
    return one->time;
}

static estimate simulated_time_of(const record *one, const quantity *self) {
    (void)self;
    double cost = json_get_number(one->json, "seconds_per_simulated_second", NAN);
    return estimate_scaled(one->time, cost / one->time.value);
}

static estimate body_time_of(const record *one, const quantity *self) {
    (void)self;
    return estimate_scaled(one->time, 1 / one->bodies);
}

static estimate pair_time_of(const record *one, const quantity *self) {
    (void)self;
    double pairs = json_get_number(json_object_get(one->json, "work"), "pairs", NAN);
    bool overlap = strcmp(json_get_text(one->json, "measure", ""), "overlap") == 0;
    return overlap && pairs > 0 ? estimate_scaled(one->time, 1 / pairs) : estimate_bare(NAN);
}

static estimate updates_of(const record *one, const quantity *self) {
    (void)self;
    double updates = one->bodies * json_get_number(one->json, "jobs", 1);
    return (estimate){updates / one->time.value, updates / one->time.high, updates / one->time.low};
}

// Per grain, so that the same formula gives the scaled speedup of weak scaling. A base with
// several workers is credited with all of them.
static estimate speedup_of(const record *one, const quantity *self) {
    (void)self;
    const record *base = one->base;
    if (!base) {
        return estimate_bare(NAN);
    }
    if (base->json == one->json) {
        return estimate_bare(base->workers);
    }
    double growth = one->grains > 0 && base->grains > 0 ? one->grains / base->grains : 1;
    return estimate_scaled(estimate_ratio(base->time, one->time), base->workers * growth);
}

static estimate efficiency_of(const record *one, const quantity *self) {
    return estimate_scaled(speedup_of(one, self), 1 / one->workers);
}

static estimate memory_of(const record *one, const quantity *self) {
    (void)self;
    if (!(fabs(one->bodies - json_get_number(one->json, "bodies", NAN)) < 0.5)) {
        return estimate_bare(NAN); // their number changed, and is unknown at the peak
    }
    // A divided simulation records the peak of its largest rank.
    double ranks = fmax(1, (double)json_array_size(json_object_get(one->json, "per_rank")));
    return estimate_bare(json_get_number(one->json, "peak_memory_bytes", NAN) * ranks /
                         one->bodies);
}

static estimate neighbour_share_of(const record *one, const quantity *self) {
    (void)self;
    const json_t *stages = json_object_get(one->json, "stages");
    double search = json_get_number(stages, "broadphase", NAN);
    return estimate_bare(search / (search + json_get_number(stages, "overlap", NAN)));
}

static estimate work_share_of(const record *one, const quantity *self) {
    const json_t *work = json_object_get(one->json, "work");
    return estimate_bare(json_get_number(work, self->detail, NAN) /
                         json_get_number(work, "pairs", NAN));
}

const quantity time_per_step = {
    "seconds_per_step", {"Time per step", UNIT_SECONDS, SCALE_AUTO}, .of = step_time_of};
const quantity time_per_simulated_second = {"seconds_per_simulated_second",
                                            {"Time per simulated second", UNIT_SECONDS, SCALE_AUTO},
                                            .of = simulated_time_of};
const quantity time_per_body = {
    "seconds_per_body", {"Time per body and step", UNIT_SECONDS, SCALE_AUTO}, .of = body_time_of};
const quantity time_per_pair = {
    "seconds_per_pair", {"Time per pair", UNIT_SECONDS, SCALE_AUTO}, .of = pair_time_of};
const quantity updates_per_second = {
    "updates_per_second", {"Body updates per second", UNIT_AMOUNT, SCALE_AUTO}, .of = updates_of};
const quantity speedup = {"speedup", {"Speedup", UNIT_RATIO, SCALE_LINEAR}, .of = speedup_of};
const quantity efficiency = {
    "efficiency", {"Parallel efficiency", UNIT_SHARE, SCALE_LINEAR}, .of = efficiency_of};
const quantity memory_per_body = {
    "bytes_per_body", {"Peak memory per body", UNIT_BYTES, SCALE_AUTO}, .of = memory_of};
const quantity neighbour_share = {
    "neighbour_share",
    {"Neighbour search in contact detection", UNIT_SHARE, SCALE_LINEAR},
    .of = neighbour_share_of};

quantity work_share(pool *memory, const char *count) {
    return (quantity){pool_text(memory, "%s_share", count),
                      {pool_text(memory, "Share of pairs: %s", count), UNIT_SHARE, SCALE_LINEAR},
                      work_share_of,
                      count};
}

quantity quantity_named(pool *memory, const char *name) {
    static const quantity *const known[] = {
        &time_per_step, &time_per_body,   &time_per_pair,   &updates_per_second,        &speedup,
        &efficiency,    &memory_per_body, &neighbour_share, &time_per_simulated_second, NULL};
    for (size_t i = 0; known[i]; i++) {
        if (strcmp(known[i]->name, name) == 0) {
            return *known[i];
        }
    }
    const char *ending = strrchr(name, '_');
    if (ending && strcmp(ending, "_share") == 0) {
        return work_share(memory, pool_text(memory, "%.*s", (int)(ending - name), name));
    }
    return (quantity){name, {name, UNIT_PLAIN, SCALE_AUTO}, .of = NULL};
}

estimate quantity_of(const quantity *what, const record *one) {
    return what->of && one->ok ? what->of(one, what) : estimate_bare(NAN);
}

selection records_with(const study *of, selection records, const quantity *what) {
    selection known = {0};
    for (size_t i = 0; i < records.count; i++) {
        if (isfinite(quantity_of(what, records.at[i]).value)) {
            APPEND(of->memory, known, records.at[i]);
        }
    }
    return known;
}
