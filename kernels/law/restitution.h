// From a coefficient of restitution to the damping that gives it.
#pragma once

#include <math.h>

// Less than this would take a step too short to be of use.
#define LEAST_RESTITUTION 0.01

// The rebound of a linear spring with damping ratio zeta whose force never pulls:
// e = exp(-2 zeta arccos(zeta) / sqrt(1 - zeta^2)), continued with arccosh beyond zeta = 1.
static inline double restitution_of(double zeta) {
    double phase = 1;
    if (zeta < 1) {
        phase = acos(zeta) / sqrt((1 - zeta) * (1 + zeta));
    } else if (zeta > 1) {
        phase = acosh(zeta) / sqrt((zeta - 1) * (zeta + 1));
    }
    return exp(-2 * zeta * phase);
}

// The inverse, by bisection.
static inline double damping_ratio(double restitution) {
    double wanted = fmax(restitution, LEAST_RESTITUTION);
    double low = 0;
    double high = 8;
    for (int i = 0; i < 60 && wanted < 1; i++) {
        double middle = (low + high) / 2;
        if (restitution_of(middle) > wanted) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}
