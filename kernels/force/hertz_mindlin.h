// The contact of smooth elastic bodies. `amount` is the depth, and `extent` the reduced radius R*.
// `hertz_mindlin_compliances` comes with it, from kernels/law/materials.h.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/force/force.h"

BEGIN_C_LINKAGE

// With Tsuji's damping, and friction.
void hertz_mindlin_force(const contact_stream *contacts, force_job *job);

// The same with constant stiffnesses, which are the inverses of the summed compliances.
void linear_spring_force(const contact_stream *contacts, force_job *job);

END_C_LINKAGE
