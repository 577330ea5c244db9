#include "sim/output/final_table.h"

#include "kernels/shapes/ellipsoid.h"
#include "support/files.h"

#include <stdlib.h>

typedef struct {
    const scene *scene;
    const body_store *store;
} final_state;

// 0 for a shape that three numbers cannot describe.
static vec3 semi_axes_of(const shape *form) {
    double radius = form->kind == SHAPE_SPHERE ? form->radius : 0;
    return form->kind == SHAPE_ELLIPSOID ? ellipsoid_of(form)->plus
                                         : (vec3){radius, radius, radius};
}

static void print_numbers(FILE *out, int count, const double *values) {
    for (int k = 0; k < count; k++) {
        fprintf(out, ",%.17g", values[k]);
    }
}

static void print_vector(FILE *out, vec3 v) {
    print_numbers(out, 3, (double[]){v.x, v.y, v.z});
}

// Orientations are of the frame that the user gave the shape in.
static void print_table(FILE *out, void *context) {
    const final_state *state = context;
    fputs("id,x,y,z,vx,vy,vz,wx,wy,wz,qw,qx,qy,qz,radius,semi_axis_x,semi_axis_y,semi_axis_z,"
          "density,young,poisson,friction,restitution,fixed\n",
          out);
    const body_set *bodies = &state->store->set;
    int32_t *places = body_store_places(state->store);
    for (int id = 0; id < bodies->count; id++) {
        int i = places[id];
        const shape *form = bodies->shapes[i];
        const material *m = &state->scene->materials[bodies->materials[i]];
        quat q = quat_multiply(bodies->poses[i].orientation, quat_conjugate(form->axes));
        fprintf(out, "%d", scene_number(state->scene, id));
        print_vector(out, wrapped(state->scene, bodies->poses[i].position));
        print_vector(out, bodies->motions[i].velocity);
        print_vector(out, bodies->motions[i].spin);
        print_numbers(out, 4, (double[]){q.w, q.x, q.y, q.z});
        fprintf(out, ",%.17g", form->kind == SHAPE_SPHERE ? form->radius : 0);
        print_vector(out, semi_axes_of(form));
        print_numbers(out, 5,
                      (double[]){m->density, m->young, m->poisson, m->friction, m->restitution});
        fprintf(out, ",%d\n", i >= bodies->moving);
    }
    free(places);
}

bool body_table_write(const char *path, const scene *s, const body_store *store, failure *error) {
    return file_print(path, print_table, &(final_state){s, store}, false, error);
}

bool final_table_write(const char *folder, const scene *s, const body_store *store,
                       failure *error) {
    char *path = formatted("%s/final.csv", folder);
    bool ok = body_table_write(path, s, store, error);
    free(path);
    return ok;
}
