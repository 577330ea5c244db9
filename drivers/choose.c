// From the names on a command line to variants, and the check of their options.

#include "drivers/request.h"

#include "sim/law_settings.h"
#include "support/document.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool check_value(const parameter *p, const char *value, failure *error) {
    if (parameter_accepts(p, value)) {
        return true;
    }
    if (!p->choices) {
        return refuse(error, "option %s: '%s' is not a number from %g to %g", p->name, value,
                      p->least, p->most);
    }
    char known[512] = "";
    for (const char *const *choice = p->choices; *choice; choice++) {
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", used ? ", " : "", *choice);
    }
    return refuse(error, "option %s: '%s' is none of %s", p->name, value, known);
}

static bool check_option(const option *given, const variant_info *const *variants, int count,
                         failure *error) {
    // The scene has checked its own values.
    const parameter *const common[] = {scene_parameters, step_parameters, measure_parameters};
    const char **names = allocate(1, sizeof *names);
    int name_count = 0;
    int capacity = 1;
    bool taken = false;
    bool ok = true;
    for (int k = 0; k < 3 + count; k++) {
        for (const parameter *p = k < 3 ? common[k] : variants[k - 3]->parameters; p && p->name;
             p++) {
            RESERVE(names, capacity, name_count + 2);
            names[name_count++] = p->name;
            if (strcmp(p->name, given->name) == 0) {
                taken = true;
                ok = ok && (k == 0 || check_value(p, given->value, error));
            }
        }
    }
    const char *nearest = taken ? NULL : nearest_name(given->name, names);
    free(names);
    if (nearest) {
        return refuse(error, "there is no option '%s'; did you mean '%s'?", given->name, nearest);
    }
    return taken ? ok
                 : refuse(error,
                          "neither the scene, the step nor these variants take the option '%s'",
                          given->name);
}

bool request_check_options(const request *r, const variant_info *const *variants, int count,
                           failure *error) {
    for (int i = 0; i < r->options.count; i++) {
        if (!check_option(&r->options.items[i], variants, count, error)) {
            return false;
        }
    }
    return true;
}

family family_of(const catalogue_entry *entry) {
    family f = 0;
    while (f < FAMILIES && strcmp(family_names[f], entry->family) != 0) {
        f++;
    }
    return f;
}

bool request_recipe(const request *r, const scene *s, const catalogue_entry *own, recipe *chosen,
                    failure *error) {
    shape_kind kind = s->kind;
    *chosen = recipe_default(kind, r->threads);
    chosen->options = &r->options;
    for (family f = 0; f < FAMILIES; f++) {
        if (own && f == family_of(own)) {
            chosen->variants[f] = own->info;
            if (r->variants[f] && strcmp(r->variants[f], own->info->name) != 0) {
                return refuse(error, "--%s: this is the driver of %s", own->family,
                              own->info->name);
            }
        } else if (f == LAW && s->law) {
            chosen->law = s->law;
        } else if (r->variants[f] &&
                   !(chosen->variants[f] = variant_find(f, r->variants[f], kind, error))) {
            return false;
        }
    }
    if (chosen->overlap->shape != kind) {
        return refuse(error, "%s: its shape is %s, but %s is for the shape %s", r->scene.name,
                      shape_kind_name(kind), chosen->overlap->info.name,
                      shape_kind_name(chosen->overlap->shape));
    }
    return law_suits(chosen->law, kind, error) &&
           request_check_options(r, chosen->variants, FAMILIES, error);
}

const char *objection_to_overlap(const scene *s, const overlap_variant *variant) {
    const char *why = overlap_objection(variant, s->law);
    for (int i = 0; variant->objection && !why && i < s->shape_count; i++) {
        why = variant->objection(s->shapes[i]);
    }
    return why;
}

bool overlap_serves_law(const scene *s, const overlap_variant *variant, failure *error) {
    const char *why = overlap_objection(variant, s->law);
    return !why || refuse(error, "%s with %s: %s", s->law->info.name, variant->info.name, why);
}
