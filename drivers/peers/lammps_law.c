#include "drivers/peers/lammps_law.h"

#include "kernels/law/restitution.h"

static bool meet_alike(const material *a, const material *b) {
    return a->young == b->young && a->poisson == b->poisson && a->friction == b->friction &&
           a->restitution == b->restitution;
}

lammps_spheres lammps_spheres_of(const scene *s) {
    lammps_spheres all = {s, .types = s->material_count, .smallest_radius = INFINITY,
                          .low = {INFINITY, INFINITY, INFINITY},
                          .high = {-INFINITY, -INFINITY, -INFINITY}};
    for (const scene_body *body = s->bodies; body < s->bodies + s->body_count; body++) {
        if (s->shapes[body->shape]->kind != SHAPE_SPHERE) {
            continue;
        }
        double r = s->shapes[body->shape]->radius;
        all.material = all.count++ == 0 ? body->material : all.material;
        all.mixed |= !meet_alike(&s->materials[all.material], &s->materials[body->material]);
        all.types = body->fixed ? 2 * s->material_count : all.types;
        all.smallest_radius = lesser(all.smallest_radius, r);
        all.mean_radius += (r - all.mean_radius) / all.count;
        all.largest_radius = greater(all.largest_radius, r);
        all.low = vec3_lesser(all.low, vec3_sub(body->position, (vec3){r, r, r}));
        all.high = vec3_greater(all.high, vec3_add(body->position, (vec3){r, r, r}));
    }
    return all;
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

static bool is_general(const lammps_spheres *spheres, const lammps_settings *settings) {
    return settings->general_pair_style || spheres->mixed;
}

static void write_linear(FILE *out, const scene *s, double zeta, double friction, double mass,
                         bool general) {
    double damping = 2 * zeta * sqrt(s->normal_spring / mass);
    if (general) {
        fprintf(out,
                " hooke %.17g %.17g tangential linear_history %.17g 0 %.17g damping mass_velocity",
                s->normal_spring, damping, s->tangential_spring, friction);
    } else {
        fprintf(out, " %.17g %.17g %.17g 0 %.17g 0", s->normal_spring, s->tangential_spring,
                damping, friction);
    }
    fputs(" limit_damping", out);
}

// `share` turns the mean sphere's mass and radius into the reduced ones.
static void write_law(FILE *out, const lammps_spheres *spheres, const material *a,
                      const material *b, double share, const lammps_settings *settings) {
    const scene *s = spheres->scene;
    double r = spheres->mean_radius;
    double mass = share * a->density * 4 * M_PI / 3 * r * r * r;
    double zeta = damping_ratio(lesser(a->restitution, b->restitution));
    if (s->normal_spring > 0) {
        write_linear(out, s, zeta, lesser(a->friction, b->friction), mass,
                     is_general(spheres, settings));
        return;
    }
    // As in the drum, that of a fall through one diameter; without gravity, on Earth.
    double gravity = vec3_length(s->gravity) > 0 ? vec3_length(s->gravity) : 9.81;
    hertz_constants law = hertz_constants_of(a, b, mass, share * r, sqrt(4 * gravity * r));
    if (settings->tsuji) {
        fprintf(
            out,
            " hertz %.17g %.17g tangential mindlin/force %.17g 0 %.17g damping tsuji limit_damping",
            law.normal, told_restitution(sqrt(5) * zeta), law.tangential, law.friction);
    } else {
        lammps_write_law(out, &law, is_general(spheres, settings));
    }
}

void lammps_write_pair_law(FILE *out, const lammps_spheres *spheres,
                           const lammps_settings *settings) {
    const scene *s = spheres->scene;
    const material *first = &s->materials[spheres->material];
    if (!is_general(spheres, settings)) {
        fprintf(out, "pair_style gran/%s/history", s->normal_spring > 0 ? "hooke" : "hertz");
        write_law(out, spheres, first, first, 0.5, settings);
        fputs("\npair_coeff * *\n", out);
        return;
    }
    fputs("pair_style granular\n", out);
    for (int i = 0; i < spheres->types; i++) {
        for (int j = i; j < spheres->types; j++) {
            // A rigid material is a wall's, and no sphere has its type.
            const material *a = &s->materials[i % s->material_count];
            const material *b = &s->materials[j % s->material_count];
            fprintf(out, "pair_coeff %d %d", i + 1, j + 1);
            write_law(out, spheres, isinf(a->young) ? first : a, b, 0.5, settings);
            fputc('\n', out);
        }
    }
}

void lammps_write_wall_law(FILE *out, const lammps_spheres *spheres, int grains, int wall,
                           const lammps_settings *settings) {
    const scene *s = spheres->scene;
    fputs(is_general(spheres, settings) ? " granular"
          : s->normal_spring > 0        ? " hooke/history"
                                        : " hertz/history",
          out);
    write_law(out, spheres, &s->materials[grains], &s->materials[wall], 1, settings);
}
