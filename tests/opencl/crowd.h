// A scene that takes every path of the kernels within a hundred steps.
#pragma once

#include "support/files.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// Spheres in a turning trough of triangles: on its fold, on a flat seam, and across a rim.
#define TROUGH_SCENE                                                                               \
    "dt: 5e-4\ngravity: [0, 0, -9.81]\nbodies:\n"                                                  \
    "- {shape: mesh, fixed: true, spin: [0.1, 0.2, 0.5], margin: 0.001,\n"                         \
    "   vertices: [[0, -1, 0], [0, 1, 0], [1, -1, 0.1], [1, 1, 0.1], [-1, -1, 0.1], [-1, 1, "      \
    "0.1]],\n"                                                                                     \
    "   triangles: [[0, 1, 2], [1, 3, 2], [0, 1, 4], [1, 5, 4]]}\n"                                \
    "- {shape: plane, normal: [0, 0, 1], position: [0, 0, -1]}\n"                                  \
    "- {shape: sphere, radius: 0.1, position: [0, 0, 0.1], velocity: [0.01, 0.1, 0]}\n"            \
    "- {shape: sphere, radius: 0.1, position: [0.49, 0, 0.149], velocity: [0.3, 0, 0]}\n"          \
    "- {shape: sphere, radius: 0.1, position: [-0.5, 0.99, 0.15], velocity: [0, 0.5, 0]}\n"

// Small spheres of two materials close in on a large one that spins, so its history and the
// neighbour list outgrow their room. All drift through a shaken periodic box, past a fixed sphere
// that circles and over a floor that turns. The caller frees the text.
static inline char *crowd_scene(const char *more) {
    enum { SMALL = 60 };
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    fprintf(out,
            "dt: 5e-4\ngravity: [0, 0, -9.81]\nshake: {acceleration: [20, 0, 0], frequency: 9}\n"
            "periodic: {x: [-0.3, 1.4], y: [-1, 1]}\nbodies:\n"
            "- {shape: plane, normal: [0, 0, 1], position: [0, 0, -0.62], spin: [0, 0, 2],\n"
            "   material: {young: rigid}}\n"
            "- {shape: sphere, radius: 0.4, velocity: [-8, 0, 0], spin: [3, 1, 2]}\n"
            "- {shape: sphere, radius: 0.2, position: [-0.1, 0.7, 0], fixed: true,\n"
            "   velocity: [-8, 0, 0], spin: [0, 0, 1], pivot: [0, 0, 0]}\n");
    for (int i = 0; i < SMALL; i++) {
        double z = (2 * i + 1.0) / SMALL - 1;
        double x = sqrt(1 - z * z) * cos(2.39996323 * i);
        double y = sqrt(1 - z * z) * sin(2.39996323 * i);
        double radius = 0.1 + 0.002 * (i % 7);
        double at = (i % 2 ? 0.41 : 0.399) + radius;
        fprintf(out,
                "- {shape: sphere, radius: %g, position: [%g, %g, %g], velocity: [%g, %g, %g],\n"
                "   material: {young: %de6, friction: 0.%d, restitution: 0.%d}}\n",
                radius, at * x, at * y, at * z, -8 - x, -y, -z, 2 + i % 2, 3 + i % 2, 2 + i % 2);
    }
    fputs(more, out);
    if (fclose(out) != 0) {
        abort();
    }
    return text;
}
