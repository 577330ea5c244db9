// The laws whose fast form is compiled in floats too, for the variants of mixed precision.
#pragma once

#include "kernels/law/law.h"

// The same law, whose fast form takes lanes of floats in the job's `units`; or NULL.
const law_variant *law_in_floats(const law_variant *law);

// Sets the job's `units`, unless it has them. They are powers of four, so they round nothing.
void choose_float_units(force_job *job);

// The first row of such a law's history is a force, and any other a torque.
static inline double history_unit(const force_job *job, ptrdiff_t row) {
    return (double)(row == 0 ? job->units.force : job->units.torque);
}
