// The contact of smooth elastic bodies. `amount` is the depth, and `extent` the reduced radius R*.
#pragma once

#include "kernels/force/force.h"

// The terms of 1/E* and 1/G*: (1 - nu^2) / E and (2 - nu) / G.
static inline void hertz_mindlin_compliances(double young, double poisson, contact_material *m) {
    m->compliance = (1 - poisson * poisson) / young;
    m->shear_compliance = 2 * (2 - poisson) * (1 + poisson) / young;
}

// With Tsuji's damping, and friction.
void hertz_mindlin_force(const contact_stream *contacts, force_job *job);

// The same with constant stiffnesses, which are the inverses of the summed compliances.
void linear_spring_force(const contact_stream *contacts, force_job *job);
