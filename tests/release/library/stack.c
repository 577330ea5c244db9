// Drops a stack of cubes on a floor, with dembench's kernels and a contact law of its own. In the
// end the floor carries their weight.
//
//   cc stack.c $(pkg-config --cflags --libs dembench) -o stack && ./stack [OVERLAP]
#include <dembench.h>

#include <stdio.h>
#include <stdlib.h>

enum { CUBES = 4, FLOOR = CUBES, BODIES, STEPS = 10000, MOST_CONTACTS = BODIES * BODIES / 2 };

static const double edge = 0.1, density = 2500, gravity = 9.81, dt = 1e-4;
static const double stiffness = 1e7; // newtons for each cubic metre of overlap
static const double drag = 20;       // per second

static dembench_error error;

static void check(bool fine) {
    if (!fine) {
        fprintf(stderr, "stack: %s\n", error.message);
        exit(1);
    }
}

static dembench_shape *make_cube(void) {
    double corners[8 * 3];
    for (int i = 0; i < 8 * 3; i++) {
        corners[i] = edge * (i / 3 >> i % 3 & 1);
    }
    return dembench_polyhedron(corners, 8, &error);
}

// Fills in the loads on the cubes where they are now, and returns the force that the floor bears.
static double find_loads(dembench_kernels *kernels, double mass, dembench_load *loads) {
    check(dembench_update_pairs(kernels, edge / 10, &error) >= 0);
    const dembench_contact *contacts;
    int count = dembench_find_contacts(kernels, &contacts, &error);
    check(count >= 0);

    double forces[3 * MOST_CONTACTS];
    double on_floor = 0;
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < 3; k++) {
            forces[3 * i + k] = stiffness * contacts[i].amount * contacts[i].normal[k];
        }
        on_floor -= contacts[i].b == FLOOR ? forces[3 * i + 2] : 0;
    }
    check(dembench_sum_loads(kernels, forces, loads, &error));

    dembench_body now[CUBES];
    dembench_get_bodies(kernels, now);
    for (int i = 0; i < CUBES; i++) {
        for (int k = 0; k < 3; k++) {
            loads[i].force[k] -= mass * (drag * now[i].velocity[k] + (k == 2 ? gravity : 0));
            loads[i].torque[k] -= mass * edge * edge / 6 * drag * now[i].spin[k];
        }
    }
    return on_floor;
}

int main(int argc, char **argv) {
    // Put the winners of your campaign here.
    dembench_settings settings = {.shape = "polyhedron", .overlap = argc > 1 ? argv[1] : NULL};
    dembench_kernels *kernels = dembench_create(&settings, &error);
    check(kernels);

    dembench_shape *cube = make_cube();
    dembench_shape *plane = dembench_plane((double[]){0, 0, 1}, &error);
    check(cube && plane);
    double mass = density * dembench_shape_properties(cube).volume;
    dembench_body bodies[BODIES] = {[FLOOR] = {.shape = plane, .orientation = {1}}};
    for (int i = 0; i < CUBES; i++) {
        bodies[i] = (dembench_body){.shape = cube,
                                    .position = {0, 0, 1.1 * edge * (i + 0.5)},
                                    .orientation = {1, 0, 0, 0.1 * i},
                                    .density = density};
    }
    check(dembench_set_bodies(kernels, bodies, BODIES, CUBES, &error));

    dembench_load loads[CUBES];
    double on_floor = find_loads(kernels, mass, loads);
    for (int step = 0; step < STEPS; step++) {
        check(dembench_begin_step(kernels, loads, dt, &error));
        on_floor = find_loads(kernels, mass, loads);
        check(dembench_end_step(kernels, loads, &error));
    }

    const dembench_settings *used = dembench_settings_of(kernels);
    printf("With %s on %s, the floor bears %.1f N, and the cubes weigh %.1f N.\n", used->overlap,
           used->build, on_floor, CUBES * mass * gravity);
    dembench_destroy(kernels);
    dembench_shape_free(cube);
    dembench_shape_free(plane);
    return 0;
}
