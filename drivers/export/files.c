// The files of a deck, and the commands that both programs share.
#include "support/files.h"
#include "drivers/export/parts.h"
#include "drivers/export/stl.h"
#include "sim/body_store.h"

#include <assert.h>
#include <stdlib.h>

double half_side_of(const deck *d, const deck_wall *plane) {
    double travel = vec3_length(plane->body->velocity) * (double)d->steps * d->scene->dt;
    return greater(vec3_length(vec3_sub(d->high, d->low)), 50 * d->mean_radius) + travel;
}

static void write_sphere_atoms(FILE *out, const deck *d) {
    const scene *s = d->scene;
    fputs("\nAtoms\n\n", out);
    for (int id = 0; id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        if (kind_of(d, body) == SHAPE_SPHERE) {
            fprintf(out, "%d %d %.17g %.17g", scene_number(s, id) + 1, type_of(d, body) + 1,
                    2 * s->shapes[body->shape]->radius, s->materials[body->material].density);
            write_vector(out, wrapped(s, body->position));
            fputc('\n', out);
        }
    }
    fputs("\nVelocities\n\n", out);
    for (int id = 0; id < s->body_count; id++) {
        if (kind_of(d, &s->bodies[id]) == SHAPE_SPHERE) {
            fprintf(out, "%d", scene_number(s, id) + 1);
            write_vector(out, s->bodies[id].velocity);
            write_vector(out, s->bodies[id].spin);
            fputc('\n', out);
        }
    }
}

static void print_data(FILE *out, void *context) {
    const deck *d = context;
    const scene *s = d->scene;
    fprintf(out, "Spheres\n\n%d atoms\n%d atom types\n\n", d->sphere_count, d->type_count);
    for (int k = 0; k < 3; k++) {
        fprintf(out, "%.17g %.17g %clo %chi\n",
                s->periodic[k] ? s->low[k] : vec3_component(d->low, k) - d->mean_radius,
                s->periodic[k] ? s->high[k] : vec3_component(d->high, k) + d->mean_radius, 'x' + k,
                'x' + k);
    }
    (has_clumps(d) ? write_clump_atoms : write_sphere_atoms)(out, d);
}

static bool print_into(const deck *d, const char *folder, const char *name, file_printer print,
                       failure *error) {
    char *path = formatted("%s/%s", folder, name);
    bool written = file_print(path, print, (void *)d, false, error);
    free(path);
    return written;
}

bool deck_write_data(const deck *d, const char *folder, failure *error) {
    assert(d->obstacles.count == 0);
    bool written =
        print_into(d, folder, DECK_DATA_FILE, print_data, error) &&
        (!has_clumps(d) || print_into(d, folder, DECK_CLUMPS_FILE, print_clump_bodies, error));
    vec3 centre = vec3_scale(0.5, vec3_add(d->low, d->high));
    for (const deck_wall *w = d->walls; written && w < d->walls + d->wall_count; w++) {
        if (d->dialect->is_triangles && d->dialect->is_triangles(d, w)) {
            written = wall_write_stl(d->scene, w->body, w->number, centre, half_side_of(d, w),
                                     folder, error);
        }
    }
    return written;
}

void write_box(FILE *out, const deck *d, const char *atom_style) {
    // The programs' own bins for sorting, which 0 asks for, have no size once no grain is left.
    double bin = d->scene->process.removal_count > 0 ? 2 * d->mean_radius : 0;
    fprintf(out, "units si\natom_style %s\natom_modify map array sort %ld %.17g\nboundary",
            atom_style, d->settings.sort_every, bin);
    for (int k = 0; k < 3; k++) {
        fputs(d->scene->periodic[k] ? " p" : " m", out);
    }
    fprintf(out, "\nnewton %s\n", d->settings.newton ? "on" : "off");
    fputs(has_clumps(d) ? "fix clump all property/atom mol ghost yes\n"
                          "read_data " DECK_DATA_FILE " fix clump NULL Molecules\n"
                        : "read_data " DECK_DATA_FILE "\n",
          out);
    fprintf(out, "timestep %.17g\ngroup grains type <= %d\n", d->scene->dt, d->moving_types);
}

// Returns whether there is any. Rigid bodies take their weight themselves, at their centres.
static bool write_gravity(FILE *out, const scene *s) {
    const char *ending = s->kind == SHAPE_CLUMP ? " disable\n" : "\n";
    if (s->shake_frequency == 0) {
        if (vec3_length(s->gravity) > 0) {
            fprintf(out, "fix weight grains gravity %.17g vector", vec3_length(s->gravity));
            write_vector(out, s->gravity);
            fputs(ending, out);
        }
        return vec3_length(s->gravity) > 0;
    }
    for (int k = 0; k < 3; k++) {
        // The programs divide by the vector's length, which must therefore never be 0.
        fprintf(out, "variable g%c equal 1e-100+%.17g+%.17g*sin(%.17g*(%.17g+step*dt))\n", 'x' + k,
                vec3_component(s->gravity, k), vec3_component(s->shake, k),
                2 * M_PI * s->shake_frequency, s->time);
    }
    fputs("variable g equal sqrt(v_gx^2+v_gy^2+v_gz^2)\n"
          "fix weight grains gravity v_g vector v_gx v_gy v_gz",
          out);
    fputs(ending, out);
    return true;
}

void deck_write_setup(FILE *out, const deck *d) {
    d->dialect->write_spheres(out, d);
    fprintf(out, "neigh_modify delay 0 every %ld check yes\n", d->settings.check_every);
    if (d->sphere_types > d->moving_types) {
        fputs("group fixed subtract all grains\nfix frozen fixed freeze\n"
              "neigh_modify exclude group fixed fixed\n",
              out);
    }
    bool has_weight = write_gravity(out, d->scene);
    d->dialect->write_walls(out, d, 0);
    // After the walls, or rigid bodies would take their first half step without them.
    if (has_clumps(d)) {
        write_clump_motion(out, d, has_weight);
    } else {
        fputs("fix motion grains nve/sphere\n", out);
    }
    fputs("thermo_style custom step\nthermo_modify lost ignore\n", out);
}

static void print_script(FILE *out, void *context) {
    const deck *d = context;
    fprintf(out, "# Written by dembench. Run it in this folder: %s -in %s\n", d->dialect->program,
            d->dialect->script);
    fprintf(out, "# %s ID is the body's number plus 1.\n",
            has_clumps(d) ? "A molecule's" : "An atom's");
    for (int k = 0; k < d->notes.count; k++) {
        fprintf(out, "# Note: %s\n", d->notes.items[k]);
    }
    fputc('\n', out);
    deck_write_setup(out, d);
    write_run(out, d);
}

bool deck_write(const deck *d, const char *folder, failure *error) {
    return deck_write_data(d, folder, error) &&
           print_into(d, folder, d->dialect->script, print_script, error);
}
