// Bodies and springs on their way between ranks. They go by their ids in the whole scene, from
// which every rank can tell a body's shape and material.
#pragma once

#include "kernels/core/bodies.h"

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

// One end of a contact, which stays with body a. Periodic images are told apart by the offset,
// which wrapping does not change.
typedef struct {
    int32_t a, b;
    int32_t site, unused;
    vec3 offset; // from the centre of a to that of b's image
    vec3 force;  // on b
} spring_end;

typedef struct {
    void *bodies;
    int count;
    int values; // of memory, for each
    spring_end *springs;
    int spring_count, spring_capacity;
} migration_buffer;

static inline size_t buffer_body_size(const migration_buffer *c) {
    return sizeof(migrating_body) + (size_t)c->values * sizeof(double);
}

static inline migrating_body *buffer_body(const migration_buffer *c, int i) {
    return (migrating_body *)((char *)c->bodies + (size_t)i * buffer_body_size(c));
}

static inline void buffer_add_spring(migration_buffer *c, spring_end end) {
    RESERVE(c->springs, c->spring_capacity, c->spring_count + 1);
    c->springs[c->spring_count++] = end;
}

static inline spring_end other_end(spring_end end) {
    return (spring_end){
        end.b, end.a, -end.site, 0, vec3_negate(end.offset), vec3_negate(end.force)};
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
