// The numbers of a scene file with their ranges, and the options that override them.
#include "kernels/shapes/clump.h"
#include "sim/scene/builder.h"
#include "support/text.h"

#include <string.h>

static const char unset[] = "as in the scene";

const parameter scene_parameters[] = {
    {"dt", unset, "The time step in seconds", NULL, 1 / LARGEST_QUANTITY, LARGEST_QUANTITY},
    {"settle", unset, "Steps before the scene is timed", NULL, 0, 1e12},
    {"density", unset, "Of the scene's material, in kg/m3", NULL, 1 / LARGEST_QUANTITY,
     LARGEST_QUANTITY},
    {"young", unset, "Young's modulus of the scene's material, in Pa", NULL, 1 / LARGEST_QUANTITY,
     LARGEST_QUANTITY},
    {"friction", unset, "Of the scene's material", NULL, 0, 1e6},
    {"restitution", unset, "Of the scene's material", NULL, 0, 1},
    {"rolling_friction", unset, "Of the scene's material", NULL, 0, 1e6},
    {"adhesion", unset, "The work of adhesion of the scene's material, in J/m2", NULL, 0, 1e6},
    {"seed", unset, "Of the random numbers of a generated scene, or else of its fills", NULL, 0,
     1e15},
    {"corners", unset, "Vertices of each generated grain", NULL, 3, 100000},
    {"triangles", unset, "Of each generated mesh grain; an even number", NULL, 4, 200000},
    {"wall_triangles", unset,
     "Makes the walls of a generated drum one mesh of at least so many triangles", NULL, 1, 1e7},
    {"spheres", unset, "Of each generated clump", NULL, 1, MOST_CLUMP_SPHERES},
    {"concavity", unset, "The depth of a generated mesh grain's dents, as a share of its radius",
     NULL, 0, 0.9},
    {"margin", unset, "Of generated mesh grains, in metres", NULL, 1 / LARGEST_QUANTITY,
     LARGEST_QUANTITY},
    {"aspect", unset, "Stretches generated grains: above 1 to rods, below 1 to plates", NULL, 0.01,
     100},
    {"size_ratio", unset, "Largest over smallest diameter of generated grains", NULL, 1, 10000},
    {"size_exponent", unset, "The number of grains larger than d falls as d to minus this power",
     NULL, -10, 10},
    {"distinct", unset, "How many different shapes generated grains have, at most", NULL, 1, 1e9},
    {"moving_share", unset, "Of the grains of a gas; the others are fixed", NULL, 1e-9, 1},
    {"model", unset, "Of a scanned grain: sphere, ellipsoid, hull-N or clump-N", NULL, 0, 0},
    {"scan", unset, "The mesh file of that grain, or built-in", NULL, 0, 0},
    {0},
};

bool read_bounded(const builder *d, const node *at, double least, double most, double *value) {
    if (!node_number(at, value, d->error)) {
        return false;
    }
    if (!at || (*value >= least && *value <= most)) {
        return true;
    }
    if (least > 0 && least < 1 && *value <= 0) {
        return node_refuse(at, d->error, "must be greater than 0, but is %.40s", at->text);
    }
    return node_refuse(at, d->error, "must be from %g to %g, but is %.40s", least, most, at->text);
}

bool read_positive(const builder *d, const node *at, double *value) {
    return read_bounded(d, at, 1 / LARGEST_QUANTITY, LARGEST_QUANTITY, value);
}

bool read_vec3(const builder *d, const node *at, vec3 *value) {
    double parts[3] = {value->x, value->y, value->z};
    if (!node_numbers(at, d->space == SPACE_FLAT ? 2 : 3, parts, d->error)) {
        return false;
    }
    *value = (vec3){parts[0], parts[1], parts[2]};
    *value = at && d->space == SPACE_SECTION ? section_of(*value) : *value;
    return vec3_length(*value) <= LARGEST_QUANTITY ||
           node_refuse(at, d->error, "must be no longer than %g", LARGEST_QUANTITY);
}

static const parameter *parameter_named(const char *name) {
    const parameter *p = scene_parameters;
    while (p->name && strcmp(p->name, name) != 0) {
        p++;
    }
    return p;
}

bool setting_requested(const builder *d, const char *name) {
    const parameter *p = parameter_named(name);
    return p->name && strcmp(option_text(d->request->options, p), unset) != 0;
}

bool read_text_setting(const builder *d, const node *map, const char *name, const char **text) {
    bool ok = node_text(node_find(map, name), text, d->error);
    if (setting_requested(d, name)) {
        *text = option_text(d->request->options, parameter_named(name));
    }
    return ok;
}

static bool counts_things(const char *name) {
    return strcmp(name, "settle") == 0 || strcmp(name, "seed") == 0 ||
           strcmp(name, "corners") == 0 || strcmp(name, "distinct") == 0 ||
           strcmp(name, "wall_triangles") == 0;
}

bool read_from_file(const builder *d, const node *map, const char *name, double *value) {
    const parameter *p = parameter_named(name);
    const node *at = node_find(map, name);
    long whole = 0;
    return (!counts_things(name) ||
            node_integer(at, (long)p->least, (long)p->most, &whole, d->error)) &&
           read_bounded(d, at, p->least, p->most, value);
}

bool read_from_request(const builder *d, const char *name, double *value) {
    if (!setting_requested(d, name)) {
        return true;
    }
    const parameter *p = parameter_named(name);
    const char *text = option_text(d->request->options, p);
    bool whole = counts_things(name);
    if (text_to_number(text, value) && *value >= p->least && *value <= p->most &&
        (!whole || *value == floor(*value))) {
        return true;
    }
    return refuse(d->error, "option %s: expected a %snumber from %g to %g, but found '%.40s'", name,
                  whole ? "whole " : "", p->least, p->most, text);
}

bool read_setting(const builder *d, const node *map, const char *name, double *value) {
    return read_from_file(d, map, name, value) && read_from_request(d, name, value);
}
