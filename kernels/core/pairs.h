// The pairs of bodies that may touch. The list changes only now and then, and says where each pair
// went, so that what a variant remembers about a pair can follow it.
#pragma once

#include "kernels/core/bodies.h"

// a < b, so a always moves, and only b can be a plane.
typedef struct {
    int32_t a, b;
    int32_t image; // b acts as if moved by shifts[image]; 0 is no shift
} body_pair;

enum { IMAGE_COUNT = 27 };

// The index in `pair_list.shifts` for -1, 0 or 1 periods along each axis, and the reverse.
static inline int image_of(const int8_t periods[3]) {
    return (periods[0] + 3) % 3 + 3 * ((periods[1] + 3) % 3) + 9 * ((periods[2] + 3) % 3);
}

static inline int8_t image_periods(int image, int axis) {
    int digit = (axis == 0 ? image : axis == 1 ? image / 3 : image / 9) % 3;
    return (int8_t)(digit == 2 ? -1 : digit);
}

typedef struct {
    vec3 by;
    double unused;
} image_shift;

typedef struct {
    body_pair *pairs; // sorted by a, then b, unless the user asks for an unsorted list
    int count;
    bool periodic; // if not, every image is 0
    image_shift shifts[IMAGE_COUNT];

    // `version` is at least 1, and goes up by one at each change. The next two describe the last
    // change, with -1 for a pair that is new or gone.
    int64_t version;
    int32_t *previous; // for each pair, its place in the list before
    int32_t *next;     // for each pair of the list before, its place now
    // The bodies were renumbered in the last change, so that those two mean nothing.
    bool renumbered;
} pair_list;

// Whether `previous` and `next` lead on from the version that the caller saw last (0 for none).
static inline bool pairs_follow(const pair_list *list, int64_t seen) {
    return seen > 0 && list->version == seen + 1 && !list->renumbered;
}

// From the centre of a to the centre of b.
static inline vec3 pair_offset(const pair_list *list, const pose *poses, body_pair pair) {
    vec3 direct = vec3_sub(poses[pair.b].position, poses[pair.a].position);
    return vec3_add(direct, list->shifts[pair.image].by);
}
