// What a step needs to know about each kind of moving body. A new shape adds one model
// under models/, and one row in model.c.
#pragma once

#include "kernels/broadphase/broadphase.h"
#include "kernels/contact/stream.h"
#include "kernels/core/pairs.h"

// What verification measures a contact's errors against.
typedef struct {
    double thickness; // how far the bodies must part to end it, roughly
    double extent;    // errors of `extent` are relative to this
} contact_scales;

typedef struct {
    const char *amount;          // what `contact.amount` is: volume, area or depth
    const char *default_overlap; // the fastest exact variant
    const char *reference_overlap;
    const char *default_summation; // if it is not `gather`
    double default_skin;           // as a share of the typical radius
    box (*bounds)(const pose *p, const shape *s);
    // As any_exceeds_skin, for moving bodies.
    bool (*skin_exceeded)(const pose *poses, const pose *rebuild_poses, range bodies, double limit);
    // Optional. Of pairs whose boxes overlap, it moves to the front those that may be within `skin`
    // of each other, and returns their number. It sees no plane, and uses only the list's shifts.
    int (*keep_near)(const body_set *bodies, const pair_list *list, double skin, body_pair *pairs,
                     int count);
    contact_scales (*scales)(const contact *c);
    // The share to which two exact methods agree, if that is not 1e-9.
    double agreement;
    // Optional: how many times dearer the reference is for such a body than for a polyhedron.
    double (*reference_cost)(const shape *s);
    double rebuild_cost; // roughly, in nanoseconds for each body; see `idle_pair_cost` of a variant
} contact_model;

const contact_model *contact_model_of(shape_kind kind);

// The smallest box round a body that is not a plane.
box body_bounds(const pose *p, const shape *s);

// Whether a point of one of the bodies may have moved farther than `limit` since `rebuild_poses`,
// or is not a number.
bool any_exceeds_skin(const pose *poses, const pose *rebuild_poses, range bodies, double limit);

// The same for bodies that turning brings no nearer to anything.
bool any_centre_exceeds_skin(const pose *poses, const pose *rebuild_poses, range bodies,
                             double limit);

// Raises each component of `most` to the greatest magnitude that these bodies have. One that is not
// finite makes it not a number.
void raise_to_fastest(motion *most, const motion *motions, range bodies);

// A `keep_near` for any shape, by bounding spheres.
int keep_near_spheres(const body_set *bodies, const pair_list *list, double skin, body_pair *pairs,
                      int count);

// The `scales` of a contact whose amount is a depth.
contact_scales depth_scales(const contact *c);
