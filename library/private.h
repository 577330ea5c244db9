// What the library's files share.
#pragma once

#include "library/build.h"

#include <string.h>

struct dembench_shape {
    shape *form;
};

typedef struct {
    box_pair_list box_pairs;
    contact_stream contacts;
    int64_t counts[MOST_COUNTS];
} thread_results;

// The pair list, and what it was made from.
typedef struct {
    pair_list list;
    body_pair *incoming; // the next list, while it is collected
    int capacity, incoming_capacity, previous_capacity, next_capacity;
    box *boxes;
    pose *rebuild_poses;
    double skin; // that the list has round the poses at the last rebuild; NaN if it was not made
                 // from them
} pair_store;

struct dembench_kernels {
    dembench_settings settings;
    char build_name[BUILD_NAME_SIZE];
    const build_module *build;
    shape_kind kind;
    recipe recipe;
    option_list options;
    void *broadphase, *overlap, *summation; // the variants' states
    thread_results *threads;

    body_set bodies;
    int finite; // bodies from here on are planes
    inertia *inertias;
    load *loads;
    pair_store pairs;

    int searched_boxes, searched_moving; // in the last search; -1 before the first
    box *given_boxes;
    dembench_pair *box_pairs;
    int given_box_capacity, box_pair_capacity;

    dembench_contact *contacts;
    int32_t *contacts_end; // for each pair, where its contacts end
    int contact_capacity, end_capacity;
    bool contacts_current; // neither a body nor the list has changed since they were found

    pair_load *pair_loads;
    uint32_t *touched;
    int pair_load_capacity, touched_capacity;

    double *integrator_memory;
    double dt; // of the last step; 0 if the integrator has to start
    bool within_step;
};

// Fills in the error if there is one, and returns false.
bool complain(dembench_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Runs `work` on each of the kernels' threads.
bool kernels_run(dembench_kernels *k, void (*work)(const worker *self, void *context),
                 void *context, dembench_error *error);

// Makes the variants forget all that they remember.
void kernels_restart(dembench_kernels *k);

// The kernels rely on finite poses, which a step that blows up does not leave.
bool check_poses(const dembench_kernels *k, dembench_error *error);

// Frees the bodies, and all that was made for them.
void bodies_free(dembench_kernels *k);

static inline vec3 vec3_from(const double v[3]) {
    return (vec3){v[0], v[1], v[2]};
}

static inline void vec3_into(double out[3], vec3 v) {
    memcpy(out, &v, sizeof v);
}

static inline bool all_finite(const double *values, int count) {
    bool finite = true;
    for (int i = 0; i < count; i++) {
        finite &= isfinite(values[i]) != 0;
    }
    return finite;
}
