// What a step needs to know about each kind of moving body. A new shape adds one model.
#pragma once

#include "kernels/broadphase/broadphase.h"
#include "kernels/force/force.h"

typedef struct {
    const char *amount;          // what `contact.amount` is: volume, area or depth
    const char *default_overlap; // the fastest exact variant
    const char *reference_overlap;
    double default_skin; // as a share of the typical radius
    // Fills in the two compliances.
    void (*stiffness)(double young, double poisson, contact_material *material);
    void (*force)(const contact_stream *contacts, force_job *job);
} contact_model;

const contact_model *contact_model_of(shape_kind kind);

// The smallest box round a body that is not a plane.
box body_bounds(const pose *p, const shape *s);

// Whether a point of one of the bodies may have moved farther than `limit` since `anchors`, or is
// not a number.
bool bodies_strayed(const pose *poses, const pose *anchors, range bodies, double limit);
