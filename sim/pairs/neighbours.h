// Keeps a pair list true: notices when the skin is used up, and makes the list anew. It serves the
// simulation, and the library's calls for single stages.
#pragma once

#include "kernels/model.h"
#include "sim/pairs/clearance.h"
#include "sim/pairs/pair_table.h"
#include "sim/pairs/skin.h"

// The moments of a rebuild, in order.
typedef enum { BEFORE_SEARCH, AFTER_SEARCH, BEFORE_SORTING, AFTER_SORTING } rebuild_phase;

typedef struct {
    // The owner sets these, and keeps what they point to.
    const scene *scene; // for its periodic box
    const contact_model *model;
    const broadphase_variant *broadphase;
    void *broadphase_state;
    body_store *bodies;
    box_set *boxes;
    pair_table *table;
    // Optional. With it the bodies keep their order, and the distance by which each is wrapped is
    // added to its entry.
    vec3 *wrapped_by;
    // Optional. Every thread calls it at each phase.
    void (*on_phase)(void *context, rebuild_phase phase, const worker *self);
    void *context;
    // Optional. With an `idle_cost`, each rebuild chooses the skin anew.
    skin_costs costs;

    // The list was made for these. They are the poses of that time, or lie a little ahead of them.
    pose *rebuild_poses;
    box listed_extent;   // of the moving bodies then
    box_survey *surveys; // one for each of the table's threads
    clearances clearances;
    // The share of the pairs that are `scattered`, and its least since the bodies were sorted.
    double scattered, least_scattered;
    bool sorted_anew;
    long listed_at; // the step of the last rebuild
    long expires;   // if not 0, the skin has been too thick unless it is used up before this step
    double stride;  // that the skin was chosen for
    long rebuilds, renumberings; // since the first list
    bool must_renumber;          // at the next rebuild, which clears it
} neighbour_search;

// How far the bodies have mixed since they were sorted. Below 1, they keep their order.
static inline double neighbours_mixing(const neighbour_search *search) {
    return (search->scattered - search->least_scattered) / 0.05;
}

// With more, bodies that have mixed are renumbered.
static inline int most_wanderers(int moving) {
    return moving / 4 + 64;
}

// Allocates the rest, once the owner has set its part.
void neighbours_prepare(neighbour_search *search);
void neighbours_free(neighbour_search *search);

// Chooses the first skin from the bodies' speeds, if it adapts and any of them moves. `arm` is the
// farthest that a moving body's points are from its centre, or 0 if turning does not matter.
void neighbours_foresee(neighbour_search *search, double arm);

// Whether one of these bodies has gone more than this share of the way that the skin allows. They
// are all moving, or all fixed.
bool skin_used_beyond(const neighbour_search *search, range bodies, double share);

// Whether a pair that is not listed could touch because of these bodies.
static inline bool skin_used_up(const neighbour_search *search, range bodies) {
    return skin_used_beyond(search, bodies, 1);
}

// Spares one thread most looks at the skin of its moving bodies, by knowing how far they can still
// go. It starts as {0}, and does so again after each rebuild.
typedef struct {
    double headroom; // set it to 0 if the bodies may have been moved unseen
    int level;       // they have used up all but 2^-level of the way
} skin_watch;

// As `skin_used_up`, for bodies of which no point has gone farther than `stride` since the last
// call.
bool skin_watch_used_up(skin_watch *watch, const neighbour_search *search, range bodies,
                        double stride);

typedef struct {
    bool afresh;         // the boxes have not been chosen yet
    double dt;           // a body that goes farther than its radius in this time is broken; or 0
    uint32_t last_stamp; // of the history that is to last
    int64_t *counts;     // this thread's, for the broadphase
    long step;           // if the skin adapts
} rebuild_job;

// Each of the table's threads calls this. The list is ready after the caller's next barrier. It
// does nothing if a body is broken.
void neighbours_rebuild(neighbour_search *search, const rebuild_job *job, const worker *self);

// Wraps and sorts the bodies, and forgets the list. The history of `last_stamp` follows its
// bodies, also across the periodic boundary.
void neighbours_renumber(neighbour_search *search, uint32_t last_stamp);

// The first body that the last rebuild found not finite or too fast for the step, or -1.
int broken_body(const neighbour_search *search);
