// The variants in this build. CMake writes the list from the `dembench_variant` lines.
#pragma once

#include "kernels/broadphase/broadphase.h"
#include "kernels/integrator/integrator.h"
#include "kernels/law/law.h"
#include "kernels/overlap/overlap.h"
#include "kernels/summation/summation.h"

typedef struct {
    const char *family;
    const variant_info *info; // the first member of the family's own struct
} catalogue_entry;

// Ends with a NULL family.
extern const catalogue_entry catalogue[];
