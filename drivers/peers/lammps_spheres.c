#include "drivers/peers/lammps_spheres.h"

#include "drivers/peers/lammps_law.h"
#include "sim/body_store.h"
#include "support/files.h"

#include <stdio.h>

static const shape *form_of(const scene *s, const scene_body *body) {
    return s->shapes[body->shape];
}

static bool is_sphere(const scene *s, const scene_body *body) {
    return form_of(s, body)->kind == SHAPE_SPHERE;
}

static bool is_still(const scene_body *body) {
    return vec3_length(body->velocity) == 0 && vec3_length(body->spin) == 0;
}

const char *lammps_spheres_obstacle(const scene *s) {
    for (const scene_body *body = s->bodies; body < s->bodies + s->body_count; body++) {
        if (form_of(s, body)->kind == SHAPE_MESH) {
            return "LAMMPS has no mesh walls";
        }
        if (is_sphere(s, body) && body->fixed && !is_still(body)) {
            return "the LAMMPS peer cannot move fixed spheres";
        }
        if (is_sphere(s, body) && isinf(s->materials[body->material].young)) {
            return "LAMMPS has no rigid spheres";
        }
    }
    return NULL;
}

static void write_vector(FILE *out, vec3 v) {
    fprintf(out, " %.17g %.17g %.17g", v.x, v.y, v.z);
}

char *lammps_spheres_data(const scene *s) {
    lammps_spheres spheres = lammps_spheres_of(s);
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    // A fixed sphere has a type of its own beyond those of the materials.
    fprintf(out, "Spheres\n\n%d atoms\n%d atom types\n\n", spheres.count, spheres.types);
    for (int k = 0; k < 3; k++) {
        fprintf(out, "%.17g %.17g %clo %chi\n",
                s->periodic[k] ? s->low[k] : vec3_component(spheres.low, k),
                s->periodic[k] ? s->high[k] : vec3_component(spheres.high, k), 'x' + k, 'x' + k);
    }
    fputs("\nAtoms # sphere\n\n", out);
    for (int i = 0, id = 0; i < s->body_count; i++) {
        const scene_body *body = &s->bodies[i];
        if (is_sphere(s, body)) {
            fprintf(out, "%d %d %.17g %.17g", ++id,
                    1 + body->material + (body->fixed ? s->material_count : 0),
                    2 * form_of(s, body)->radius, s->materials[body->material].density);
            write_vector(out, wrapped(s, body->position));
            fputc('\n', out);
        }
    }
    fputs("\nVelocities\n\n", out);
    for (int i = 0, id = 0; i < s->body_count; i++) {
        if (is_sphere(s, &s->bodies[i])) {
            fprintf(out, "%d", ++id);
            write_vector(out, s->bodies[i].velocity);
            write_vector(out, s->bodies[i].spin);
            fputc('\n', out);
        }
    }
    fclose(out);
    return allocated(text);
}

static void write_gravity(FILE *out, const scene *s) {
    if (s->shake_frequency == 0) {
        if (vec3_length(s->gravity) > 0) {
            fprintf(out, "fix weight grains gravity %.17g vector", vec3_length(s->gravity));
            write_vector(out, s->gravity);
            fputc('\n', out);
        }
        return;
    }
    for (int k = 0; k < 3; k++) {
        // LAMMPS divides by the vector's length, which must therefore never be 0.
        fprintf(out, "variable g%c equal 1e-100+%.17g+%.17g*sin(%.17g*(%.17g+step*dt))\n", 'x' + k,
                vec3_component(s->gravity, k), vec3_component(s->shake, k),
                2 * M_PI * s->shake_frequency, s->time);
    }
    fputs("variable g equal sqrt(v_gx^2+v_gy^2+v_gz^2)\n"
          "fix weight grains gravity v_g vector v_gx v_gy v_gz\n",
          out);
}

static vec3 normal_of(const scene_body *plane) {
    return quat_rotate(plane->orientation, (vec3){0, 0, 1});
}

// The axis of a plane that LAMMPS's cheap walls can stand for, or -1.
static int axis_of(const scene_body *plane) {
    for (int k = 0; k < 3 && is_still(plane); k++) {
        vec3 along = {k == 0, k == 1, k == 2};
        if (vec3_length(vec3_cross(normal_of(plane), along)) < 1e-14) {
            return k;
        }
    }
    return -1;
}

static void write_region(FILE *out, const scene_body *plane, int id) {
    double spin = vec3_length(plane->spin);
    for (int k = 0; k < 3; k++) {
        fprintf(out, "variable %c%d equal %.17g*step*dt\n", 'x' + k, id,
                vec3_component(plane->velocity, k));
    }
    fprintf(out, "variable angle%d equal %.17g*step*dt\nregion plane%d plane", id, spin, id);
    write_vector(out, plane->position);
    write_vector(out, normal_of(plane));
    fputs(" side in units box", out);
    if (vec3_length(plane->velocity) > 0) {
        fprintf(out, " move v_x%d v_y%d v_z%d", id, id, id);
    }
    if (spin > 0) {
        fprintf(out, " rotate v_angle%d", id);
        write_vector(out, plane->pivot);
        write_vector(out, plane->spin);
    }
    fputc('\n', out);
}

// For the spheres of one material, or for all if that is -1.
static void write_wall(FILE *out, const lammps_spheres *spheres, int id, int group,
                       const lammps_settings *settings) {
    const scene_body *plane = &spheres->scene->bodies[id];
    int axis = axis_of(plane);
    fprintf(out, "fix wall%d_%d ", id, group + 1);
    if (group < 0) {
        fputs("grains", out);
    } else {
        fprintf(out, "material%d", group);
    }
    fputs(axis < 0 ? " wall/gran/region" : " wall/gran", out);
    lammps_write_wall_law(out, spheres, group < 0 ? spheres->material : group, plane->material,
                          settings);
    if (axis < 0) {
        fprintf(out, " region plane%d\n", id);
        return;
    }
    bool below = vec3_component(normal_of(plane), axis) > 0;
    fprintf(out, " %cplane %s%.17g%s\n", 'x' + axis, below ? "" : "NULL ",
            vec3_component(plane->position, axis), below ? " NULL" : "");
}

static void write_walls(FILE *out, const lammps_spheres *spheres, const lammps_settings *settings) {
    const scene *s = spheres->scene;
    for (int m = 0; spheres->mixed && m < s->material_count; m++) {
        fprintf(out, "group material%d type %d\n", m, m + 1);
    }
    for (int id = 0; id < s->body_count; id++) {
        if (is_sphere(s, &s->bodies[id])) {
            continue;
        }
        if (axis_of(&s->bodies[id]) < 0) {
            write_region(out, &s->bodies[id], id);
        }
        for (int m = 0; m < (spheres->mixed ? s->material_count : 1); m++) {
            if (!spheres->mixed || !isinf(s->materials[m].young)) {
                write_wall(out, spheres, id, spheres->mixed ? m : -1, settings);
            }
        }
    }
}

// The size classes of `neighbor multi` span equal ratios of diameters.
static void write_neighbours(FILE *out, const lammps_spheres *spheres,
                             const lammps_settings *settings) {
    fprintf(out, "neighbor %.17g %s\n", settings->skin * 2 * spheres->mean_radius,
            settings->multi ? "multi" : "bin");
    lammps_write_checks(out, settings);
    if (settings->multi) {
        double ratio = spheres->largest_radius / spheres->smallest_radius;
        int classes = ratio > 1.001 ? settings->size_classes : 1;
        fprintf(out, "neigh_modify collection/interval %d", classes);
        for (int k = 1; k <= classes; k++) {
            fprintf(out, " %.17g",
                    2 * spheres->smallest_radius * pow(ratio, (double)k / classes) * (1 + 1e-9));
        }
        fprintf(out, "\ncomm_modify mode multi%s\n", settings->newton ? " reduce/multi" : "");
    }
}

void lammps_spheres_setup(FILE *out, const scene *s, const lammps_settings *settings) {
    lammps_spheres spheres = lammps_spheres_of(s);
    fputs("units si\natom_style sphere\nboundary", out);
    for (int k = 0; k < 3; k++) {
        fputs(s->periodic[k] ? " p" : " m", out);
    }
    fprintf(out, "\nnewton %s\nread_data " LAMMPS_DATA_FILE "\n", settings->newton ? "on" : "off");
    fprintf(out, "timestep %.17g\ncomm_modify vel yes\n", s->dt);
    fprintf(out, "group grains type 1:%d\n", s->material_count);
    lammps_write_pair_law(out, &spheres, settings);
    write_neighbours(out, &spheres, settings);
    if (spheres.types > s->material_count) {
        fputs("group fixed subtract all grains\nfix frozen fixed freeze\n"
              "neigh_modify exclude group fixed fixed\n",
              out);
    }
    if (settings->ranks > 1) {
        fputs("balance 1.01 shift xyz 20 1.001\n", out);
    }
    fputs("fix motion grains nve/sphere\n", out);
    write_gravity(out, s);
    write_walls(out, &spheres, settings);
    fputs("thermo_style custom step\nthermo_modify lost ignore\ntimer loop\n", out);
}

char *lammps_spheres_script(const scene *s, const lammps_settings *settings, long steps,
                            double seconds) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    lammps_spheres_setup(out, s, settings);
    lammps_write_timed_run(out, steps, seconds);
    // After the timed run, since these computes would slow it down.
    fputs("compute touching all contact/atom\n"
          "compute sum all reduce sum c_touching\n"
          "compute turning all erotate/sphere\n"
          "thermo_style custom step ke c_sum c_turning\n"
          "thermo_modify lost ignore\n"
          "run 0\n"
          "print '{\"spheres\": $(atoms), \"sphere_contacts\": $(c_sum),"
          " \"kinetic_energy\": $(ke+c_turning)}'\n",
          out);
    fclose(out);
    return allocated(text);
}
