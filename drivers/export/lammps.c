// A deck in LAMMPS's words.
#include "drivers/export/hertz.h"
#include "drivers/export/parts.h"
#include "kernels/law/restitution.h"

// As a fraction of the mean diameter.
static const double DEFAULT_SKIN = 0.1;

static bool has_tsuji(const deck *d) {
    return d->settings.tsuji && d->scene->normal_spring == 0;
}

static void examine(deck *d) {
    for (const deck_wall *w = d->walls; w < d->walls + d->wall_count; w++) {
        if (kind_of(d, w->body) == SHAPE_MESH) {
            string_list_include(&d->obstacles, "mesh walls");
        }
    }
    for (int t = 0; t < d->sphere_types; t++) {
        if (isinf(d->scene->materials[d->types[t].material].young)) {
            string_list_include(&d->obstacles, "rigid spheres");
        }
    }
    if (has_tsuji(d) && d->wall_count > 0 && bodies_change(d)) {
        string_list_add(&d->notes, "the friction springs at the walls start anew whenever a grain "
                                   "is removed, or a wall comes or goes");
    }
    if (!d->settings.tsuji && d->scene->normal_spring == 0) {
        d->exact_damping = false;
        string_list_add(&d->notes, "the damping gives the restitution at one speed only");
    }
}

// LAMMPS gets Tsuji's alpha from a restitution by this fit, which is for a force that may pull.
static double tsuji_fit(double e) {
    return 1.2728 +
           e * (-4.2783 + e * (11.087 + e * (-22.348 + e * (27.467 + e * (-18.022 + e * 4.8218)))));
}

// What LAMMPS must be told to arrive at our alpha. It is below 0 for the heaviest damping.
static double told_restitution(double alpha) {
    double low = -2;
    double high = 1.01;
    for (int i = 0; i < 60; i++) {
        double middle = (low + high) / 2;
        *(tsuji_fit(middle) > alpha ? &low : &high) = middle;
    }
    return low;
}

// Whether a grain of any type meets the type `other` as one of the first type meets `first_other`.
static bool meet_alike(const deck *d, int other, int first_other) {
    material first = material_against(d, 0, first_other);
    for (int t = 0; t < d->sphere_types; t++) {
        material m = material_against(d, t, other);
        if (m.young != first.young || m.poisson != first.poisson || m.friction != first.friction ||
            m.restitution != first.restitution) {
            return false;
        }
    }
    return true;
}

static bool is_general(const deck *d) {
    bool mixed = false;
    for (int t = 0; t < d->sphere_types; t++) {
        mixed |= !meet_alike(d, t, 0);
    }
    return mixed || (d->settings.general_pair_style && !has_law(d, "hooke-history"));
}

static void write_linear(FILE *out, const deck *d, double damping, double friction) {
    const scene *s = d->scene;
    if (is_general(d)) {
        fprintf(out,
                " hooke %.17g %.17g tangential linear_history %.17g 0 %.17g damping mass_velocity",
                s->normal_spring, damping, s->tangential_spring, friction);
    } else {
        fprintf(out, " %.17g %.17g %.17g 0 %.17g 0", s->normal_spring, s->tangential_spring,
                damping, friction);
    }
    fputs(has_law(d, "hooke-history") ? "" : " limit_damping", out);
}

// Between two types. `share` turns the mean sphere's mass and radius into the reduced ones.
static void write_law(FILE *out, const deck *d, int first, int second, double share) {
    const scene *s = d->scene;
    material a = material_against(d, first, second);
    material b = material_against(d, second, first);
    if (s->normal_spring > 0) {
        write_linear(out, d, damping_rate_of(d, first, second, share), a.friction);
        return;
    }
    double r = d->mean_radius;
    double mass = mean_mass(d, share, a.density);
    // The speed is that of a fall through one diameter; without gravity, on Earth.
    double gravity = vec3_length(s->gravity) > 0 ? vec3_length(s->gravity) : 9.81;
    hertz_constants law = hertz_constants_of(&a, &b, mass, share * r, sqrt(4 * gravity * r));
    if (d->settings.tsuji) {
        fprintf(
            out,
            " hertz %.17g %.17g tangential mindlin/force %.17g 0 %.17g damping tsuji limit_damping",
            law.normal, told_restitution(sqrt(5) * damping_ratio(a.restitution)), law.tangential,
            law.friction);
    } else {
        lammps_write_law(out, &law, is_general(d));
    }
}

static const char *spring_name(const deck *d) {
    return d->scene->normal_spring > 0 ? "hooke" : "hertz";
}

static void write_pair_law(FILE *out, const deck *d) {
    if (!is_general(d)) {
        fprintf(out, "pair_style gran/%s/history", spring_name(d));
        write_law(out, d, 0, 0, 0.5);
        fputs("\npair_coeff * *\n", out);
        return;
    }
    fputs("pair_style granular\n", out);
    for (int i = 0; i < d->type_count; i++) {
        for (int j = i; j < d->type_count; j++) {
            // No atom has a wall's type, but every pair of types must be given.
            fprintf(out, "pair_coeff %d %d", i + 1, j + 1);
            write_law(out, d, i < d->sphere_types ? i : 0, j < d->sphere_types ? j : 0, 0.5);
            fputc('\n', out);
        }
    }
}

// The size classes of `neighbor multi` span equal ratios of diameters.
static void write_neighbours(FILE *out, const deck *d) {
    const deck_settings *settings = &d->settings;
    double skin = settings->skin < 0 ? DEFAULT_SKIN : settings->skin;
    fprintf(out, "neighbor %.17g %s\n", skin * 2 * d->mean_radius,
            settings->multi ? "multi" : "bin");
    if (settings->multi) {
        double ratio = d->largest_radius / d->smallest_radius;
        int classes = ratio > 1.001 ? settings->size_classes : 1;
        fprintf(out, "neigh_modify collection/interval %d", classes);
        for (int k = 1; k <= classes; k++) {
            fprintf(out, " %.17g",
                    2 * d->smallest_radius * pow(ratio, (double)k / classes) * (1 + 1e-9));
        }
        fprintf(out, "\ncomm_modify mode multi%s\n", settings->newton ? " reduce/multi" : "");
    }
}

static void write_spheres(FILE *out, const deck *d) {
    write_box(out, d, "sphere");
    fputs("comm_modify vel yes\ntimer loop\n", out);
    write_pair_law(out, d);
    write_neighbours(out, d);
    if (d->settings.ranks > 1) {
        fputs("balance 1.01 shift xyz 20 1.001\n", out);
    }
}

static void write_region(FILE *out, const deck_wall *wall) {
    const scene_body *plane = wall->body;
    int n = wall->number;
    double spin = vec3_length(plane->spin);
    for (int k = 0; k < 3; k++) {
        fprintf(out, "variable %c%d equal %.17g*(step-%ld)*dt\n", 'x' + k, n,
                vec3_component(plane->velocity, k), wall->from);
    }
    fprintf(out, "variable angle%d equal %.17g*(step-%ld)*dt\n", n, spin, wall->from);
    fprintf(out, "region plane%d plane", n);
    write_vector(out, plane->position);
    write_vector(out, normal_of(plane));
    fputs(" side in units box", out);
    if (vec3_length(plane->velocity) > 0) {
        fprintf(out, " move v_x%d v_y%d v_z%d", n, n, n);
    }
    if (spin > 0) {
        fprintf(out, " rotate v_angle%d", n);
        write_vector(out, plane->pivot);
        // LAMMPS multiplies the wall's velocity by the length of the axis.
        write_vector(out, vec3_scale(1 / spin, plane->spin));
    }
    fputc('\n', out);
}

// A wall's fix has one law, so unlike grains need one each.
static int fixes_of(const deck *d, const deck_wall *wall) {
    return meet_alike(d, wall->type, wall->type) ? 1 : d->moving_types;
}

// Still planes along the axes have a cheap fix of their own. -1 for any other.
static int axis_of(const scene_body *plane) {
    return is_still(plane) ? axis_along(normal_of(plane)) : -1;
}

static void write_wall(FILE *out, const deck *d, const deck_wall *wall) {
    const scene_body *plane = wall->body;
    int axis = axis_of(plane);
    int fixes = fixes_of(d, wall);
    for (int t = 0; t < fixes; t++) {
        if (fixes > 1) {
            fprintf(out, "group type%d type %d\nfix wall%d_%d type%d", t + 1, t + 1, wall->number,
                    t + 1, t + 1);
        } else {
            fprintf(out, "fix wall%d_1 grains", wall->number);
        }
        fputs(axis < 0 ? " wall/gran/region" : " wall/gran", out);
        fprintf(out, is_general(d) ? " granular" : " %s/history", spring_name(d));
        write_law(out, d, t, wall->type, 1);
        if (axis < 0) {
            fprintf(out, " region plane%d\n", wall->number);
        } else {
            bool below = vec3_component(normal_of(plane), axis) > 0;
            fprintf(out, " %cplane %s%.17g%s\n", 'x' + axis, below ? "" : "NULL ",
                    vec3_component(plane->position, axis), below ? " NULL" : "");
        }
    }
}

static void write_walls(FILE *out, const deck *d, long step) {
    for (const deck_wall *w = d->walls; w < d->walls + d->wall_count; w++) {
        for (int t = 0; w->until == step && t < fixes_of(d, w); t++) {
            fprintf(out, "unfix wall%d_%d\n", w->number, t + 1);
        }
        if (w->from == step && axis_of(w->body) < 0) {
            write_region(out, w);
        }
        if (w->from == step) {
            write_wall(out, d, w);
        }
    }
}

// Each setting up turns a wall's restitution into Tsuji's alpha, also if it has been turned before
// (seen in the release of September 2021). So the walls are stated again.
static void write_renewal(FILE *out, const deck *d) {
    for (const deck_wall *w = d->walls; has_tsuji(d) && w < d->walls + d->wall_count; w++) {
        fprintf(out, "if \"${now} < %ld || ${now} >= %ld\" then \"jump SELF renewed%d\"\n", w->from,
                w->until, w->number);
        write_wall(out, d, w);
        fprintf(out, "label renewed%d\n", w->number);
    }
}

const dialect lammps_dialect = {
    .name = "lammps",
    .title = "LAMMPS",
    .program = "lmp",
    .program_variable = "DEMBENCH_LAMMPS",
    .script = "in.lammps",
    .takes_clumps = true,
    .examine = examine,
    .write_spheres = write_spheres,
    .write_walls = write_walls,
    .write_renewal = write_renewal,
};
