// The boxes that the broadphase sees: one for each finite body, and a shadow one period further on
// for each that is near the low side of a periodic axis. The set stays the same, so that an
// incremental broadphase can continue, until a body has wandered too far for the shadows.
#pragma once

#include "kernels/broadphase/broadphase.h"
#include "kernels/core/pairs.h"
#include "sim/body_store.h"

typedef struct {
    int32_t body;
    int32_t axes; // a bit for each axis that the box is shifted along
} box_source;

typedef struct {
    box *boxes;
    box_source *sources;
    int count, moving, capacity;
    bool continued;
    double period[3]; // 0 for an open axis
    double skin;
    double most_skin;   // that the periodic box has room for
    double chosen_skin; // that the shadows were chosen for
    double gap;         // bodies this far apart may touch, so the boxes are larger by it too
    double margin;      // how far a body may wander along a periodic axis
    vec3 *homes;        // where the bodies were when the set was made
    box (*moving_bounds)(const pose *p, const shape *s);
} box_set;

// In radii. Beyond this a body has other neighbours than those beside it in memory.
enum { WANDERED = 3 };

// What one thread saw while it filled its boxes.
typedef struct {
    box extent;     // of the moving bodies
    int wanderers;  // moving bodies that have left their neighbours in memory behind
    int scattered;  // pairs whose bodies are far apart in memory; filled in once they are found
    bool outgrown;  // the shadows no longer suffice
    int32_t broken; // a body whose pose is not finite or that outruns the step, or -1
} box_survey;

// A skin that the periodic box has no room for is reduced.
void box_set_create(box_set *set, const body_store *store, const scene *s, double skin, double gap);
void box_set_free(box_set *set);

// Chooses the shadows, for bodies that have just been wrapped.
void box_set_choose(box_set *set, const body_store *store);

// The boxes are those of `poses`, which are near the bodies' own.
box_survey box_set_fill(box_set *set, const body_store *store, const pose *poses, double dt,
                        const worker *self);

// The bodies of each two boxes. Returns how many pairs that gives: where the same pair and image
// have other boxes too, only one speaks for it.
int box_set_pairs(const box_set *set, const box_pair_list *boxes, body_pair *pairs);

// The mean radius of the smaller half of the moving bodies, which a few large ones do not sway.
double typical_radius(const body_set *bodies);
