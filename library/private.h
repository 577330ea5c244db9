// What the library's files share.
#pragma once

#include "library/build.h"

#include <locale.h>
#include <string.h>

struct dembench_shape {
    shape *form;
};

typedef struct {
    box_pair_list box_pairs;
    contact_stream contacts;
    multi_point_scratch multi_point;
    int64_t counts[MOST_COUNTS];
} thread_results;

struct dembench_kernels {
    dembench_settings settings;
    char build_name[BUILD_NAME_SIZE];
    const build_module *build;
    shape_kind kind;
    recipe recipe;
    option_list options;
    void *broadphase, *overlap, *summation; // the variants' states
    void *box_broadphase;                   // another, for bare boxes
    thread_results *threads;

    dembench_box periodic;
    scene scene;       // the bodies' shapes and materials, the law and the periodic box
    body_store bodies; // in the user's order
    vec3 *wrapped_by;  // from each body's position here to the user's

    box_set boxes;
    pair_table table;
    neighbour_search neighbours;
    double skin; // that the list was made with; NaN if the search did not make it

    prepared_law law; // without a variant, unless one has been set
    uint32_t stamp;   // of its last application

    int searched_boxes, searched_moving; // in the last search; -1 before the first
    box *given_boxes;
    dembench_pair *box_pairs;
    int given_box_capacity, box_pair_capacity;

    dembench_contact *contacts;
    dembench_contact_detail *details;
    int32_t *contacts_end; // for each pair, where its contacts end
    int contact_capacity, detail_capacity, end_capacity;
    bool contacts_current; // neither a body nor the list has changed since they were found

    pair_load *pair_loads;
    uint32_t *touched;
    int pair_load_capacity, touched_capacity;

    double dt; // of the last step; 0 if the integrator has to start
    bool within_step;
};

// Fills in the error if there is one, and returns false.
bool complain(dembench_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

// As dembench_create. For a `whole_step`, the options may also be those of the step.
dembench_kernels *kernels_create(const dembench_settings *settings, bool whole_step,
                                 dembench_error *error);

// Finds "NAME=VALUE" among a variant's parameters. It leaves `into` alone if none has that name,
// and fails if one has, but does not take the value.
bool match_option(const variant_info *variant, const char *text, option *into,
                  dembench_error *error);

// Options have decimal points, whatever the locale of the user's program.
locale_t enter_plain_locale(void);
void leave_plain_locale(locale_t before);

// Runs `work` on each of the kernels' threads.
bool kernels_run(dembench_kernels *k, void (*work)(const worker *self, void *context),
                 void *context, dembench_error *error);

// Makes the variants forget all that they remember.
void kernels_restart(dembench_kernels *k);

// The kernels rely on finite poses, which a step that blows up does not leave.
bool check_poses(const dembench_kernels *k, dembench_error *error);

// Frees the bodies, and all that was made for them.
void bodies_free(dembench_kernels *k);

bool has_bodies(const dembench_kernels *k, dembench_error *error);
bool check_bodies(shape_kind kind, const dembench_box *periodic, const dembench_body *bodies,
                  int count, int moving, dembench_error *error);

// What a contact law needs of a body. The mass of a fixed one is not looked at.
bool check_motion(int body, bool moves, double mass, vec3 velocity, vec3 spin,
                  dembench_error *error);

// Between the user's frame of a shape and its principal axes.
pose pose_of(const shape *form, const double position[3], const double q[4]);
void write_body(const body_set *bodies, int index, vec3 position, dembench_body *out);

// An empty pair list for the present bodies and law. The variants forget what they remember.
void pairs_start(dembench_kernels *k);
void pairs_free(dembench_kernels *k);

bool has_contacts(const dembench_kernels *k, dembench_error *error);

// Sums the loads of the pairs whose `touched` is `now`.
bool sum_pair_loads(dembench_kernels *k, const pair_load *pair_loads, const uint32_t *touched,
                    uint32_t now, dembench_load *loads, dembench_error *error);

// Leaves the bodies without a law.
void walls_start(dembench_kernels *k); // welds the meshes if they need it, and takes their shapes
void law_free(dembench_kernels *k);

// scene.c: a scene of the user's bodies, which borrows their shapes.
bool check_periodic(shape_kind kind, const dembench_box *periodic, dembench_error *error);
bool check_fit(const dembench_box *periodic, const shape *form, const double orientation[4],
               int body, dembench_error *error);
scene scene_of_bodies(shape_kind kind, const dembench_box *periodic, const dembench_body *bodies,
                      int count, int moving);
// `bodies` gives the densities, and may be NULL.
bool scene_take_law(const dembench_kernels *k, scene *s, const dembench_law *law,
                    const dembench_body *bodies, dembench_error *error);
void scene_drop_law(const build_module *build, scene *s); // and its welded walls
void scene_drop_bodies(scene *s);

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
