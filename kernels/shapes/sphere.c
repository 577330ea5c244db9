#include "kernels/shapes/sphere.h"

shape *shape_sphere(double radius) {
    double volume = 4 * M_PI / 3 * radius * radius * radius;
    double moment = 0.4 * volume * radius * radius;
    return shape_new((shape){.kind = SHAPE_SPHERE,
                             .volume = volume,
                             .inertia = {moment, moment, moment},
                             .radius = radius,
                             .axes = QUAT_IDENTITY});
}

shape *sphere_scaled(const shape *original, double factor) {
    return shape_sphere(factor * original->radius);
}
