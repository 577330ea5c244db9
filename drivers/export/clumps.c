// Clumps as LAMMPS's rigid bodies. Each sphere is an atom, and each clump a molecule whose ID is
// its number plus 1. LAMMPS would count overlapping spheres twice, so it is told the mass
// properties.
#include "drivers/export/parts.h"
#include "kernels/shapes/clump.h"
#include "sim/body_store.h"

typedef enum { ATOMS, VELOCITIES, MOLECULES, SECTIONS } data_section;

// The clump's mass, spread evenly over its spheres.
static double density_of_atoms(const deck *d, const scene_body *body) {
    const shape *form = d->scene->shapes[body->shape];
    double volumes = 0;
    for (int i = 0; i < clump_of(form)->count; i++) {
        volumes += 4 * M_PI / 3 * pow(clump_of(form)->spheres[i].radius, 3);
    }
    return d->scene->materials[body->material].density * form->volume / volumes;
}

// A centre may lie beyond a periodic box. LAMMPS wraps it, and notes the image.
static void print_clump(FILE *out, const deck *d, int id, data_section section, int *atom) {
    const scene_body *body = &d->scene->bodies[id];
    const clump *c = clump_of(d->scene->shapes[body->shape]);
    double density = density_of_atoms(d, body);
    for (const clump_sphere *one = c->spheres; one < c->spheres + c->count; one++) {
        vec3 arm = quat_rotate(body->orientation, one->centre);
        fprintf(out, "%d", ++*atom);
        if (section == ATOMS) {
            fprintf(out, " %d %.17g %.17g", type_of(d, body) + 1, 2 * one->radius, density);
            write_vector(out, vec3_add(wrapped(d->scene, body->position), arm));
        } else if (section == VELOCITIES) {
            write_vector(out, vec3_add(body->velocity, vec3_cross(body->spin, arm)));
            write_vector(out, body->spin);
        } else {
            fprintf(out, " %d", scene_number(d->scene, id) + 1);
        }
        fputc('\n', out);
    }
}

void write_clump_atoms(FILE *out, const deck *d) {
    static const char *const names[SECTIONS] = {"Atoms", "Velocities", "Molecules"};
    for (data_section section = 0; section < SECTIONS; section++) {
        fprintf(out, "\n%s\n\n", names[section]);
        for (int id = 0, atom = 0; id < d->scene->body_count; id++) {
            if (kind_of(d, &d->scene->bodies[id]) == SHAPE_CLUMP) {
                print_clump(out, d, id, section, &atom);
            }
        }
    }
}

// The inertia tensor times a vector, both in world axes.
static vec3 times_inertia(const scene_body *body, vec3 moments, vec3 v) {
    return quat_rotate(body->orientation, vec3_times(moments, quat_unrotate(body->orientation, v)));
}

void print_clump_bodies(FILE *out, void *context) {
    const scene *s = ((const deck *)context)->scene;
    fputs("# ID, mass, centre, Ixx Iyy Izz Ixy Ixz Iyz, velocity, angular momentum, image\n", out);
    fprintf(out, "%d\n", scene_moving_count(s));
    for (int id = 0; id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        if (body->fixed) {
            continue;
        }
        const shape *form = s->shapes[body->shape];
        double density = s->materials[body->material].density;
        vec3 moments = vec3_scale(density, form->inertia);
        vec3 x = times_inertia(body, moments, (vec3){1, 0, 0});
        vec3 y = times_inertia(body, moments, (vec3){0, 1, 0});
        vec3 z = times_inertia(body, moments, (vec3){0, 0, 1});
        fprintf(out, "%d %.17g", scene_number(s, id) + 1, density * form->volume);
        write_vector(out, wrapped(s, body->position));
        write_vector(out, (vec3){x.x, y.y, z.z});
        write_vector(out, (vec3){x.y, x.z, y.z});
        write_vector(out, body->velocity);
        write_vector(out, times_inertia(body, moments, body->spin));
        fputs(" 0 0 0\n", out);
    }
}

// Each atom must see the one that owns its body, as a ghost if need be.
void write_clump_motion(FILE *out, const deck *d, bool has_weight) {
    double farthest = 0;
    for (const scene_body *b = d->scene->bodies; b < d->scene->bodies + d->scene->body_count; b++) {
        const shape *form = d->scene->shapes[b->shape];
        farthest = b->fixed ? farthest : greater(farthest, clump_of(form)->farthest_centre);
    }
    if (farthest > d->largest_radius) {
        fprintf(out, "comm_modify cutoff %.17g\n",
                2 * farthest + greater(d->settings.skin, 0.1) * 2 * d->mean_radius);
    }
    fprintf(out,
            "neigh_modify exclude molecule/intra all\n"
            "fix motion grains rigid/small molecule infile " DECK_CLUMPS_FILE "%s\n",
            has_weight ? " gravity weight" : "");
}

void write_energy_computes(FILE *out, const deck *d) {
    fputs(
        has_clumps(d)
            ? "compute moving grains ke/rigid motion\ncompute turning grains erotate/rigid motion\n"
            : "compute moving grains ke\ncompute turning grains erotate/sphere\n",
        out);
}

void write_final_clumps(FILE *out) {
    fputs("compute clumps grains rigid/local motion mol xu yu zu vx vy vz omegax omegay omegaz\n"
          "dump clumps grains local 1 clumps.dump c_clumps[*]\n"
          "dump_modify clumps format float %.17g\nrun 0 post no\n",
          out);
}
