// The scene's contact law, with its options.
#include "kernels/contact/shape_pairs.h"
#include "sim/law_settings.h"
#include "sim/recipe.h"
#include "sim/scene/kinds.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const law_variant *find_law(const builder *d, const char *name, failure *why) {
    const law_variant *own = d->request->own_law;
    if (own && strcasecmp(own->info.name, name) == 0) {
        return law_suits(own, d->scene->kind, why) ? own : NULL;
    }
    return (const law_variant *)variant_find(LAW, name, d->scene->kind, why);
}

// That of the file: `law` is a name, or a map of `name` and the law's options.
static bool read_name(const builder *d, const node *at, const law_variant **law) {
    const node *named = at && at->kind == NODE_MAP ? node_find(at, "name") : at;
    const node *springs = node_find(d->root, "linear_spring");
    shape_kind kind = d->scene->kind;
    const char *text = springs ? "linear-spring" : shape_pairs[kind][kind].law;
    if (at && !named) {
        node_refuse(at, d->error, "needs the law's `name`");
        return false;
    }
    if (!node_text(named, &text, d->error)) {
        return false;
    }
    char name[128] = "";
    for (size_t k = 0; text[k] && k + 1 < sizeof name; k++) {
        name[k] = (char)tolower((unsigned char)text[k]);
    }
    failure why;
    if (!(*law = find_law(d, name, &why))) {
        return named ? node_refuse(named, d->error, "%s", without_flag(&why))
                     : node_refuse(springs, d->error,
                                   "replaces Hertz's law, which a %s does not follow",
                                   shape_kind_name(kind));
    }
    return !springs || (*law)->has_linear_spring ||
           node_refuse(springs, d->error, "has no effect on the law %s", name);
}

static bool read_parameters(const builder *d, const node *map, const law_variant *law,
                            option *given, int *count) {
    const char *keys[MOST_LAW_PARAMETERS + 2] = {"name"};
    for (int k = 0; k < law_parameter_count(law); k++) {
        const parameter *p = &law->info.parameters[k];
        const node *at = node_find(map, keys[k + 1] = p->name);
        const char *text = NULL;
        if (!node_text(at, &text, d->error)) {
            return false;
        }
        if (at && !parameter_accepts(p, text)) {
            return p->choices
                       ? node_choice(at, p->choices, &(int){0}, d->error) &&
                             node_refuse(at, d->error, "must be in the law's own letter case")
                       : node_refuse(at, d->error, "must be a number from %g to %g", p->least,
                                     p->most);
        }
        given[*count] = (option){p->name, text};
        *count += at != NULL;
    }
    return node_check_keys(map, keys, d->error);
}

static bool read_linear_spring(const builder *d, const node *map) {
    static const char *const keys[] = {"normal", "tangential", NULL};
    scene *s = d->scene;
    double normal = 0;
    if (!node_check_keys(map, keys, d->error) ||
        !read_positive(d, node_find(map, "normal"), &normal)) {
        return false;
    }
    if (map && normal == 0) {
        return node_refuse(map, d->error, "needs the stiffness `normal`, in N/m");
    }
    if (!s->law->has_linear_spring) {
        return true; // the request has chosen another law than the file's
    }
    s->normal_spring = map ? normal : default_linear_spring(s, s->law);
    s->tangential_spring = s->normal_spring * 2 / 7;
    return read_positive(d, node_find(map, "tangential"), &s->tangential_spring);
}

bool read_law(const builder *d) {
    scene *s = d->scene;
    const node *at = node_find(d->root, "law");
    const law_variant *of_file = NULL;
    option given[MOST_LAW_PARAMETERS + 1];
    option_list from_file = {given, 0};
    if (!read_name(d, at, &of_file) ||
        (at && at->kind == NODE_MAP && !read_parameters(d, at, of_file, given, &from_file.count))) {
        return false;
    }
    s->law = d->request->law ? find_law(d, d->request->law, d->error) : of_file;
    if (!s->law) {
        return false;
    }
    s->history.layout = law_history(s->law, s->law->rolls && scene_has_rolling(s));
    law_parameters_of(s->law, s->law == of_file ? &from_file : NULL, d->request->options,
                      s->law_parameters);
    if (scene_has_rolling(s) && !s->law->rolls) {
        scene_warn(s, "the law %s has no rolling resistance, so `rolling_friction` has no effect",
                   s->law->info.name);
    }
    if (scene_has_adhesion(s) && !s->law->adheres) {
        scene_warn(s, "the law %s has no adhesion, so `adhesion` has no effect", s->law->info.name);
    }
    return read_linear_spring(d, node_find(d->root, "linear_spring"));
}
