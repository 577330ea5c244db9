// Drops spheres on a moving belt in a periodic box, with dembench's whole step. The belt drags them
// up to its own speed.
//
//   cc shear.c $(pkg-config --cflags --libs dembench) -o shear && ./shear
#include <dembench.h>

#include <stdio.h>

enum { SIDE = 5, GRAINS = SIDE * SIDE * SIDE, BELT = GRAINS, BODIES };

static const double radius = 0.005, spacing = 0.011, belt_speed = 0.1;

int main(void) {
    dembench_error error;
    dembench_shape *ball = dembench_sphere(radius, &error);
    dembench_shape *plane = dembench_plane((double[]){0, 0, 1}, &error);
    dembench_body bodies[BODIES] = {
        [BELT] = {.shape = plane, .orientation = {1}, .velocity = {belt_speed}}};
    for (int i = 0; i < GRAINS; i++) {
        int column = i % SIDE;
        int row = i / SIDE % SIDE;
        int layer = i / (SIDE * SIDE);
        bodies[i] =
            (dembench_body){.shape = ball,
                            .position = {spacing * (column + 0.3 * layer),
                                         spacing * (row + 0.2 * layer), spacing * (layer + 0.5)},
                            .orientation = {1},
                            .density = 2500};
    }
    dembench_material glass = {
        .young = 1e7, .poisson = 0.3, .friction = 0.5, .restitution = 0.5, .rolling_friction = 0.1};
    dembench_scene scene = {
        .bodies = bodies,
        .count = BODIES,
        .moving = GRAINS,
        .law = {.name = "hertz-mindlin", .materials = &glass, .material_count = 1},
        .periodic = {.high = {SIDE * spacing, SIDE * spacing, 0}},
        .gravity = {0, 0, -9.81}};
    dembench_simulation *simulation =
        dembench_simulation_create(&(dembench_settings){.shape = "sphere"}, &scene, &error);

    bool fine = simulation && dembench_advance(simulation, 100000, &error);
    if (fine) {
        dembench_simulation_bodies(simulation, bodies);
        double speed = 0;
        for (int i = 0; i < GRAINS; i++) {
            speed += bodies[i].velocity[0] / GRAINS;
        }
        printf("After %.2f s the grains move at %.2f m/s, and the belt at %.2f m/s.\n",
               dembench_simulation_state(simulation).time, speed, belt_speed);
    } else {
        fprintf(stderr, "shear: %s\n", error.message);
    }
    dembench_simulation_destroy(simulation);
    dembench_shape_free(ball);
    dembench_shape_free(plane);
    return fine ? 0 : 1;
}
