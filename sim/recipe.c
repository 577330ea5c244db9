#include "sim/recipe.h"

#include "kernels/contact/shape_pairs.h"
#include "kernels/model.h"
#include "support/document.h"
#include "support/string_list.h"

#include <stdlib.h>
#include <string.h>

const char *const family_names[] = {"broadphase", "overlap", "summation",
                                    "integrator", "law",     NULL};

const parameter step_parameters[] = {
    [STEP_SKIN] = {"skin", "auto",
                   "Metres by which boxes are enlarged, so that the pair list lasts many steps. "
                   "auto follows the grains' speed in a whole step, and is 0 for one stage",
                   .most = 1e9},
    [STEP_FUSED] = {"fused", "true", "Whether forces are computed within the overlap loop",
                    .choices = (const char *const[]){"false", "true", NULL}},
    [STEP_PARALLEL] = {"parallel", "all", "The stages that use the threads",
                       .choices = (const char *const[]){"all", "overlap", NULL}},
    [STEP_PAIR_ORDER] = {"pair_order", "sorted", "Whether the pair list is sorted by body",
                         .choices = (const char *const[]){"sorted", "unsorted", NULL}},
    [STEP_SCHEDULE] = {"schedule", "static", "The OpenMP schedule of loops over pairs",
                       .choices = (const char *const[]){"static", "dynamic", "guided", NULL}},
    [STEP_CHUNK] = {"chunk", "0", "The chunk of that schedule; 0 is OpenMP's default", .most = 1e9},
    {0},
};

static bool applies(const catalogue_entry *entry, family f, shape_kind kind) {
    return strcmp(entry->family, family_names[f]) == 0 &&
           (f != OVERLAP || ((const overlap_variant *)entry->info)->shape == kind) &&
           (f != LAW || ((const law_variant *)entry->info)->shapes >> kind & 1);
}

const variant_info *variant_find(family f, const char *name, shape_kind kind, failure *error) {
    string_list known = {0};
    for (const catalogue_entry *entry = catalogue; entry->family; entry++) {
        if (!applies(entry, f, kind)) {
            continue;
        }
        if (strcmp(entry->info->name, name) == 0) {
            string_list_free(&known);
            return entry->info;
        }
        string_list_add(&known, "%s", entry->info->name);
    }
    char *hint = name_hint(name, string_list_view(&known));
    refuse(error, "--%s: '%s' is not a variant for the shape %s%s", family_names[f], name,
           shape_kind_name(kind), hint);
    free(hint);
    string_list_free(&known);
    return NULL;
}

const char *without_flag(const failure *error) {
    return strchr(error->message, ' ') + 1;
}

const char *overlap_objection(const overlap_variant *overlap, const law_variant *law) {
    if (law->needs_moment && !overlap->gives_moments) {
        return "the law needs the moment of each contact, which this overlap variant does not give";
    }
    return law->reach && !overlap->reaches_gaps
               ? "the law keeps contacts across a gap, which this overlap variant does not report"
               : NULL;
}

static recipe recipe_of(const char *const names[FAMILIES], shape_kind kind, int threads) {
    recipe r = {.threads = threads};
    failure never;
    for (family f = 0; f < FAMILIES; f++) {
        r.variants[f] = variant_find(f, names[f], kind, &never);
    }
    return r;
}

recipe recipe_default(shape_kind kind, int threads) {
    const char *overlap = contact_model_of(kind)->default_overlap;
    const char *summation = contact_model_of(kind)->default_summation;
    return recipe_of((const char *[]){"multilevel-grid", overlap, summation ? summation : "gather",
                                      "verlet", shape_pairs[kind][kind].law},
                     kind, threads);
}

recipe recipe_reference(shape_kind kind, int threads) {
    const char *overlap = contact_model_of(kind)->reference_overlap;
    return recipe_of(
        (const char *[]){"all-pairs", overlap, "serial", "verlet", shape_pairs[kind][kind].law},
        kind, threads);
}
