// Which spheres of two clumps a contact is between, as `contact.site` and `spring.site` say it.
#pragma once

#include "kernels/shapes/clump.h"

#include <stdint.h>

enum { CLUMP_SITE_BASE = 1024 };
_Static_assert((int)MOST_CLUMP_SPHERES < CLUMP_SITE_BASE, "a site has ten bits for each sphere");

// By the spheres' places in their clumps. A wall of another shape counts as sphere 0.
static inline int32_t clump_site(int sphere_a, int sphere_b) {
    return 1 + sphere_a * CLUMP_SITE_BASE + sphere_b;
}

static inline int site_sphere_a(int32_t site) {
    return (site - 1) / CLUMP_SITE_BASE;
}

static inline int site_sphere_b(int32_t site) {
    return (site - 1) % CLUMP_SITE_BASE;
}

// A history's site changes sign when its bodies are swapped. This is the site that its contact has.
static inline int32_t unswapped_site(int32_t site) {
    return site > 0 ? site : clump_site(site_sphere_b(-site), site_sphere_a(-site));
}

// A sphere may touch a mesh in several places. There the history's site has the sphere's number,
// from 1, and then the normal, with each component in seven bits.
enum { NORMAL_STEPS = 63, NORMAL_BASE = 128, MESH_SITE_BASE = 128 * 128 * 128 };

static inline int32_t clump_site_on_mesh(int32_t site, vec3 normal) {
    int32_t digits = site_sphere_a(site) + 1;
    for (int k = 0; k < 3; k++) {
        double part = lesser(greater(vec3_component(normal, k), -1), 1);
        digits = digits * NORMAL_BASE + (int32_t)(NORMAL_STEPS * (part + 1) + 0.5);
    }
    return digits;
}

// How far a contact lies from a history's site, squared, in radii of its sphere. It is infinite if
// they are of different spheres.
static inline double clump_site_distance(int32_t of_history, int32_t site, vec3 normal) {
    if (of_history < MESH_SITE_BASE) {
        return unswapped_site(of_history) == site ? 0 : (double)INFINITY;
    }
    double squared = 0;
    for (int k = 2; k >= 0; k--, of_history /= NORMAL_BASE) {
        double part = (double)(of_history % NORMAL_BASE) / NORMAL_STEPS - 1;
        squared += (part - vec3_component(normal, k)) * (part - vec3_component(normal, k));
    }
    return of_history - 1 == site_sphere_a(site) ? squared : (double)INFINITY;
}
