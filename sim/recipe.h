// The choice of variants and options that a simulation runs with.
#pragma once

#include "kernels/catalogue.h"
#include "support/error.h"

typedef enum { BROADPHASE, OVERLAP, SUMMATION, INTEGRATOR, LAW, FAMILIES } family;

extern const char *const family_names[FAMILIES + 1];

typedef struct {
    union {
        const variant_info *variants[FAMILIES];
        struct {
            const broadphase_variant *broadphase;
            const overlap_variant *overlap;
            const summation_variant *summation;
            const integrator_variant *integrator;
            const law_variant *law; // a simulation takes its scene's instead
        };
    };
    const option_list *options;
    bool steady_skin; // `skin=auto` does not adapt
    int threads;
} recipe;

enum { STEP_SKIN, STEP_FUSED, STEP_PARALLEL, STEP_PAIR_ORDER, STEP_SCHEDULE, STEP_CHUNK };

// The options of the step itself. Ends with a NULL name.
extern const parameter step_parameters[];

// A variant of this build for bodies of the given kind, or NULL with the names that there are.
const variant_info *variant_find(family f, const char *name, shape_kind kind, failure *error);

// Its message without the flag that it begins with.
const char *without_flag(const failure *error);

// Why the overlap variant cannot serve the law, or NULL if it can.
const char *overlap_objection(const overlap_variant *overlap, const law_variant *law);

// The fastest exact variants, with no options.
recipe recipe_default(shape_kind kind, int threads);

// The plain variants that the others are verified against.
recipe recipe_reference(shape_kind kind, int threads);
