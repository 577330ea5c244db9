// A deck in LIGGGHTS's words.
#include "drivers/export/parts.h"
#include "kernels/law/restitution.h"
#include "kernels/shapes/mesh.h"

// LIGGGHTS refuses a restitution of 0.05 or less.
static const double LEAST_TOLD = 0.0501;
static const double RIGID_MODULUS = 1e20;

// LIGGGHTS's Hertz damping is ours, but takes its ratio from the rebound of a force that may pull.
// This restitution makes it arrive at our ratio. It is 0 if none does.
static double told_restitution(double restitution) {
    double zeta = damping_ratio(restitution);
    return zeta < 1 ? exp(-M_PI * zeta / sqrt(1 - zeta * zeta)) : 0;
}

static bool is_triangles(const deck *d, const deck_wall *wall) {
    const scene_body *body = wall->body;
    if (kind_of(d, body) == SHAPE_MESH) {
        return true;
    }
    // A primitive plane lies along the axes, and may slide along one of them.
    int axis = axis_along(normal_of(body));
    int slide = axis_along(body->velocity);
    return axis < 0 ||
           !(is_still(body) || (vec3_length(body->spin) == 0 && slide >= 0 && slide != axis));
}

static void examine_damping(deck *d) {
    double least = 1;
    for (int a = 0; a < d->moving_types; a++) {
        for (int b = 0; b < d->type_count; b++) {
            least = lesser(least, material_against(d, a, b).restitution);
        }
    }
    if (told_restitution(least) < LEAST_TOLD) {
        d->exact_damping = false;
        string_list_add(&d->notes,
                        "for a restitution of %g the normal force must be let pull, as ours never "
                        "does%s",
                        least, least < LEAST_TOLD ? ", and the least that it takes is 0.05" : "");
    }
}

static void examine(deck *d) {
    const scene *s = d->scene;
    if (s->normal_spring == 0) {
        examine_damping(d);
    }
    for (const deck_wall *w = d->walls; w < d->walls + d->wall_count; w++) {
        if (kind_of(d, w->body) == SHAPE_MESH) {
            if (mesh_of(s->shapes[w->body->shape])->margin > 0) {
                string_list_include(&d->obstacles, "a mesh's `margin`");
            }
        } else if (is_triangles(d, w) && (s->periodic[0] || s->periodic[1] || s->periodic[2])) {
            string_list_include(&d->obstacles, "a tilted or moving plane in a periodic box");
        } else if (is_triangles(d, w)) {
            string_list_include(&d->notes, "tilted and moving planes become squares, which end at "
                                           "about the scene's own width from its centre");
        }
    }
}

static double young_of(const deck *d, int a, int b) {
    return lesser(material_against(d, a, b).young, RIGID_MODULUS);
}

static double poisson_of(const deck *d, int a, int b) {
    return material_against(d, a, b).poisson;
}

static double friction_of(const deck *d, int a, int b) {
    return material_against(d, a, b).friction;
}

static double restitution_between(const deck *d, int a, int b) {
    double e = material_against(d, a, b).restitution;
    return greater(d->exact_damping ? told_restitution(e) : e, LEAST_TOLD);
}

static double normal_spring_of(const deck *d, int a, int b) {
    (void)a, (void)b;
    return d->scene->normal_spring;
}

static double tangential_spring_of(const deck *d, int a, int b) {
    (void)a, (void)b;
    return d->scene->tangential_spring;
}

// The table must be symmetric.
static double damping_of(const deck *d, int a, int b) {
    return damping_rate_of(d, a < b ? a : b, a < b ? b : a,
                           d->types[a].fixed || d->types[b].fixed ? 1 : 0.5);
}

typedef double property(const deck *d, int a, int b);

static void write_property(FILE *out, const deck *d, const char *name, property *value,
                           bool of_pairs) {
    fprintf(out, "fix %s all property/global %s peratomtype", name, name);
    if (of_pairs) {
        fprintf(out, "pair %d", d->type_count);
    }
    for (int a = 0; a < d->type_count; a++) {
        for (int b = 0; b < (of_pairs ? d->type_count : 1); b++) {
            fprintf(out, " %.17g", value(d, a, b));
        }
    }
    fputc('\n', out);
}

static void write_materials(FILE *out, const deck *d) {
    write_property(out, d, "coefficientFriction", friction_of, true);
    if (d->scene->normal_spring > 0) {
        write_property(out, d, "kn", normal_spring_of, true);
        write_property(out, d, "kt", tangential_spring_of, true);
        write_property(out, d, "gamman", damping_of, true);
        write_property(out, d, "gammat", damping_of, true); // required, but switched off
        return;
    }
    write_property(out, d, "youngsModulus", young_of, false);
    write_property(out, d, "poissonsRatio", poisson_of, false);
    if (d->exact_damping) {
        fputs("# With limitForce, these values give the rebounds of the scene's restitutions.\n",
              out);
    }
    write_property(out, d, "coefficientRestitution", restitution_between, true);
}

static void write_model(FILE *out, const deck *d) {
    fprintf(out, " model %s tangential history",
            d->scene->normal_spring > 0 ? "hooke/stiffness" : "hertz");
}

static void write_model_settings(FILE *out, const deck *d) {
    bool pulls = d->scene->normal_spring > 0 ? has_law(d, "hooke-history") : !d->exact_damping;
    fprintf(out, " tangential_damping off limitForce %s\n", pulls ? "off" : "on");
}

// Every sphere searches as far as the largest one must. One large sphere therefore makes the list
// dear to build, which a wide skin makes rarer, and LIGGGHTS's own bins far too coarse.
static void write_neighbours(FILE *out, const deck *d) {
    double diameter = 2 * d->mean_radius;
    double ratio = d->largest_radius / d->mean_radius;
    double skin = d->settings.skin >= 0 ? d->settings.skin : lesser(0.15 * ratio, 0.75);
    double bin =
        d->settings.bin_size > 0 ? d->settings.bin_size : greater(1 + skin, (ratio + skin) / 4);
    fprintf(out, "neighbor %.17g bin\nneigh_modify binsize %.17g\n", skin * diameter,
            bin * diameter);
}

static void write_spheres(FILE *out, const deck *d) {
    fputs("hard_particles yes\nsoft_particles yes\n", out);
    write_box(out, d, "granular");
    fputs("communicate single vel yes\n", out);
    write_materials(out, d);
    fputs("pair_style gran", out);
    write_model(out, d);
    write_model_settings(out, d);
    fputs("pair_coeff * *\n", out);
    write_neighbours(out, d);
    if (d->scene->process.removal_count > 0) {
        fputs("# Out of reach. It lets the run go on when no atom of type 1 is left.\n"
              "fix type1 grains wall/gran",
              out);
        write_model(out, d);
        fputs(" primitive type 1 zplane -1e30", out);
        write_model_settings(out, d);
    }
}

static void write_primitive(FILE *out, const deck *d, const deck_wall *wall) {
    const scene_body *plane = wall->body;
    int axis = axis_along(normal_of(plane));
    int slide = axis_along(plane->velocity);
    fprintf(out, "fix wall%d grains wall/gran", wall->number);
    write_model(out, d);
    fprintf(out, " primitive type %d %cplane %.17g", wall->type + 1, 'x' + axis,
            vec3_component(plane->position, axis));
    if (slide >= 0) {
        fprintf(out, " shear %c %.17g", 'x' + slide, vec3_component(plane->velocity, slide));
    }
    write_model_settings(out, d);
}

static bool has_force_probe(const process *p, int number) {
    for (int k = 0; k < p->probe_count; k++) {
        if (p->probes[k].kind == PROBE_FORCE && p->probes[k].body == number) {
            return true;
        }
    }
    return false;
}

static void write_mesh(FILE *out, const deck *d, const deck_wall *wall) {
    const scene_body *body = wall->body;
    int n = wall->number;
    fprintf(out, "fix wall%d all mesh/surface%s file wall%d.stl type %d\n", n,
            has_force_probe(&d->scene->process, n) ? "/stress" : "", n, wall->type + 1);
    // In this order the pivot moves with the wall.
    if (vec3_length(body->velocity) > 0) {
        fprintf(out, "fix shift%d all move/mesh mesh wall%d linear", n, n);
        write_vector(out, body->velocity);
        fputc('\n', out);
    }
    if (vec3_length(body->spin) > 0) {
        fprintf(out, "fix turn%d all move/mesh mesh wall%d rotate origin", n, n);
        write_vector(out, body->pivot);
        fputs(" axis", out);
        write_vector(out, body->spin);
        fprintf(out, " period %.17g\n", 2 * M_PI / vec3_length(body->spin));
    }
}

static void remove_wall(FILE *out, const deck *d, const deck_wall *wall) {
    if (vec3_length(wall->body->spin) > 0) {
        fprintf(out, "unfix turn%d\n", wall->number);
    }
    if (is_triangles(d, wall) && vec3_length(wall->body->velocity) > 0) {
        fprintf(out, "unfix shift%d\n", wall->number);
    }
    fprintf(out, "unfix wall%d\n", wall->number);
}

// One fix holds all meshes, so it is made again when any comes or goes.
static void write_walls(FILE *out, const deck *d, long step) {
    const deck_wall *end = d->walls + d->wall_count;
    int before = 0;
    int after = 0;
    bool changed = false;
    for (const deck_wall *w = d->walls; w < end; w++) {
        if (is_triangles(d, w)) {
            before += stands_at(w, step - 1);
            after += stands_at(w, step);
            changed |= w->from == step || w->until == step;
        }
    }
    fputs(changed && before > 0 ? "unfix meshes\n" : "", out);
    for (const deck_wall *w = d->walls; w < end; w++) {
        if (w->until == step) {
            remove_wall(out, d, w);
        } else if (w->from == step) {
            (is_triangles(d, w) ? write_mesh : write_primitive)(out, d, w);
        }
    }
    if (changed && after > 0) {
        fputs("fix meshes grains wall/gran", out);
        write_model(out, d);
        fprintf(out, " mesh n_meshes %d meshes", after);
        for (const deck_wall *w = d->walls; w < end; w++) {
            if (is_triangles(d, w) && stands_at(w, step)) {
                fprintf(out, " wall%d", w->number);
            }
        }
        write_model_settings(out, d);
    }
}

const dialect liggghts_dialect = {
    .name = "liggghts",
    .title = "LIGGGHTS",
    .program = "liggghts",
    .program_variable = "DEMBENCH_LIGGGHTS",
    .script = "in.liggghts",
    .examine = examine,
    .write_spheres = write_spheres,
    .write_walls = write_walls,
    .is_triangles = is_triangles,
};
