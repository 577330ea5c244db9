// Bodies and their history on their way between ranks. They go by their ids in the whole scene,
// from which every rank can tell a body's shape and material.
#pragma once

#include "kernels/contact/history_pool.h"

#include <math.h>

// What a ghost is sent in every step.
typedef struct {
    pose pose;
    motion motion;
} body_state;

typedef struct {
    body_state state;
    int64_t id;
    double memory[]; // the integrator's
} migrating_body;

typedef struct {
    void *bodies;
    int count;
    int values; // of memory, for each
    // By ids and `with_offsets`. A record stays with its a, so a contact of two moving bodies has
    // one for each.
    history_list history;
    // Bodies migrate between moving to a step and evaluating it, with the history of the step
    // before. Those of a resumed run are at a whole step instead, and have its history.
    bool resumed;
} migration_buffer;

static inline size_t buffer_body_size(const migration_buffer *c) {
    return sizeof(migrating_body) + (size_t)c->values * sizeof(double);
}

static inline migrating_body *buffer_body(const migration_buffer *c, int i) {
    return (migrating_body *)((char *)c->bodies + (size_t)i * buffer_body_size(c));
}

// The whole periods that are nearest to a length. A period of 0 is an open axis.
static inline double whole_periods(double length, double period) {
    return period > 0 && fabs(length) > period / 2 ? period * round(length / period) : 0;
}

// The image of a position that is nearest to another.
static inline vec3 image_near(vec3 position, vec3 other, const double period[3]) {
    vec3 way = vec3_sub(position, other);
    return vec3_sub(position,
                    (vec3){whole_periods(way.x, period[0]), whole_periods(way.y, period[1]),
                           whole_periods(way.z, period[2])});
}

// Chooses the record's periodic image of b such that it lies at `offset` from a.
static inline void set_periods(history_record *record, vec3 offset, vec3 a, vec3 b,
                               const double period[3]) {
    vec3 shift = vec3_sub(offset, vec3_sub(b, a));
    for (int k = 0; k < 3; k++) {
        record->periods[k] =
            (int8_t)(period[k] > 0 ? lround(vec3_component(shift, k) / period[k]) : 0);
    }
}
