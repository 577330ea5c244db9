// Where on a grain a contact lies, as the one number that names its history.
#pragma once

#include "kernels/law/law.h"

#include <stdlib.h>

// A site is the arm from the smaller body, in world axes, with each component in ten bits. It is
// negative if that body is b.
enum { SITE_STEPS = 511, SITE_BASE = 1024 };

// Where a pair's bodies are, seen from a.
typedef struct {
    vec3 offset;
    double radius_a, radius_b;
} pair_frame;

static inline pair_frame frame_of(const force_job *job, body_pair pair) {
    const pose *poses = job->bodies->poses;
    return (pair_frame){pair_offset(job->pairs, poses, pair), poses[pair.a].radius,
                        poses[pair.b].radius};
}

static inline int32_t site_of(const pair_frame *frame, vec3 arm) {
    // Between equals the choice must not depend on which of them is a, or two ranks would differ.
    bool from_b = frame->radius_b == frame->radius_a
                      ? frame->offset.x < 0
                      : frame->radius_b > 0 && frame->radius_b < frame->radius_a;
    vec3 steps = from_b ? vec3_scale(SITE_STEPS / frame->radius_b, vec3_sub(arm, frame->offset))
                        : vec3_scale(SITE_STEPS / frame->radius_a, arm);
    int32_t site = 0;
    for (int k = 0; k < 3; k++) {
        double digit = lesser(greater(vec3_component(steps, k), -SITE_STEPS), SITE_STEPS);
        site = site * SITE_BASE + (int32_t)(digit + SITE_STEPS + 1.5);
    }
    return from_b ? -site : site;
}

static inline vec3 arm_at_site(const pair_frame *frame, int32_t site, double *radius) {
    int32_t digits = abs(site);
    int32_t x = digits / (SITE_BASE * SITE_BASE) - SITE_STEPS - 1;
    int32_t y = digits / SITE_BASE % SITE_BASE - SITE_STEPS - 1;
    int32_t z = digits % SITE_BASE - SITE_STEPS - 1;
    *radius = site < 0 ? frame->radius_b : frame->radius_a;
    return vec3_add_scaled(site < 0 ? frame->offset : (vec3){0, 0, 0}, *radius / SITE_STEPS,
                           (vec3){x, y, z});
}

// Whether two sites are well within a quarter of the radius of each other.
static inline bool sites_are_near(int32_t first, int32_t second) {
    enum { NEAR = SITE_STEPS / 8 };
    bool near = (first < 0) == (second < 0);
    uint32_t p = (uint32_t)abs(first);
    uint32_t q = (uint32_t)abs(second);
    for (int k = 0; k < 3; k++, p /= SITE_BASE, q /= SITE_BASE) {
        near &= abs((int)(p % SITE_BASE) - (int)(q % SITE_BASE)) < NEAR;
    }
    return near;
}
