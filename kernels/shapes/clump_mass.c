// By the divergence theorem, a homogeneous polynomial f of degree k has the integral
//
//     1 / (3 + k) times that of f(p) (p . n) over the surface.
//
// The union's surface is what lies bare of each sphere. A sphere is cut into rings of constant z,
// on which dA = r dz dphi. The integral over a ring's bare arcs is exact, and Gauss's rule adds up
// the rings between the heights at which another sphere begins or ceases to cover them.
#include "kernels/shapes/clump_mass.h"

#include "kernels/core/memory.h"

#include <stdlib.h>

// Round a ring the integrand has harmonics up to this, so that its values at SAMPLES angles fix it.
enum { HARMONICS = 3, SAMPLES = 2 * HARMONICS + 1 };

// Another sphere covers the points of this one whose normal n has n . axis > cosine.
typedef struct {
    vec3 axis;
    double cosine;
    double azimuth, across; // of the axis: about z, and its length across z
} cap;

typedef struct {
    double from, to;
} arc;

typedef struct {
    clump_sphere sphere;
    cap *caps;
    int cap_count;
    arc *arcs;       // scratch
    double *heights; // scratch
    double volume;
    vec3 first;
    mat3 second;
} surface_sums;

// False if another sphere holds all of it. Of equal spheres, the first counts.
static bool find_caps(surface_sums *s, const clump_sphere *spheres, int count, int own) {
    const double r = spheres[own].radius;
    s->sphere = spheres[own];
    s->cap_count = 0;
    for (int k = 0; k < count; k++) {
        vec3 way = vec3_sub(spheres[k].centre, s->sphere.centre);
        double distance = vec3_length(way);
        double other = spheres[k].radius;
        if (distance <= other - r && (other > r || k < own)) {
            return false;
        }
        if (distance < r + other && distance > r - other) {
            vec3 axis = vec3_scale(1 / distance, way);
            double cosine = (distance + (r - other) * (r + other) / distance) / (2 * r);
            s->caps[s->cap_count++] =
                (cap){axis, cosine, atan2(axis.y, axis.x), hypot(axis.x, axis.y)};
        }
    }
    return true;
}

// Arcs, too, are sorted by their first number.
static int ascending(const void *first, const void *second) {
    double a = *(const double *)first;
    double b = *(const double *)second;
    return (a > b) - (a < b);
}

// The covered arcs of the ring whose normals have this z, sorted, and within -pi and pi.
static int find_covered_arcs(const surface_sums *s, double z, double width) {
    int count = 0;
    for (const cap *c = s->caps; c < s->caps + s->cap_count; c++) {
        double needed = c->cosine - z * c->axis.z;
        double most = width * c->across;
        if (needed >= most) {
            continue;
        }
        double half = needed <= -most ? M_PI : acos(needed / most);
        arc covered = {c->azimuth - half, c->azimuth + half};
        s->arcs[count++] = (arc){greater(covered.from, -M_PI), lesser(covered.to, M_PI)};
        if (covered.from < -M_PI) {
            s->arcs[count++] = (arc){covered.from + 2 * M_PI, M_PI};
        } else if (covered.to > M_PI) {
            s->arcs[count++] = (arc){-M_PI, covered.to - 2 * M_PI};
        }
    }
    qsort(s->arcs, (size_t)count, sizeof *s->arcs, ascending);
    return count;
}

// Adds the integral over the arc of the harmonic curve that is 1 at a sample and 0 at the others.
static void weigh_samples(arc bare, double weights[SAMPLES]) {
    double middle = (bare.from + bare.to) / 2;
    double length = bare.to - bare.from;
    for (int k = 0; k <= HARMONICS; k++) {
        double amplitude = k == 0 ? length : 4 * sin(k * length / 2) / k;
        for (int m = 0; m < SAMPLES; m++) {
            weights[m] += amplitude * cos(k * (middle - 2 * M_PI * m / SAMPLES)) / SAMPLES;
        }
    }
}

static void add_point(surface_sums *s, vec3 normal, double area) {
    vec3 p = vec3_add_scaled(s->sphere.centre, s->sphere.radius, normal);
    double flux = area * vec3_dot(p, normal);
    s->volume += flux / 3;
    s->first = vec3_add_scaled(s->first, flux / 4, p);
    s->second = (mat3){vec3_add_scaled(s->second.x, flux / 5 * p.x, p),
                       vec3_add_scaled(s->second.y, flux / 5 * p.y, p),
                       vec3_add_scaled(s->second.z, flux / 5 * p.z, p)};
}

static void add_ring(surface_sums *s, double z, double dz) {
    double width = sqrt(greater(1 - z * z, 0));
    int count = find_covered_arcs(s, z, width);
    double weights[SAMPLES] = {0};
    double reached = -M_PI;
    for (int k = 0; k <= count; k++) {
        arc next = k < count ? s->arcs[k] : (arc){M_PI, M_PI};
        if (next.from > reached) {
            weigh_samples((arc){reached, next.from}, weights);
        }
        reached = greater(reached, next.to);
    }
    for (int m = 0; m < SAMPLES; m++) {
        double angle = 2 * M_PI * m / SAMPLES;
        add_point(s, (vec3){width * cos(angle), width * sin(angle), z},
                  s->sphere.radius * s->sphere.radius * dz * weights[m]);
    }
}

// An arc opens as the root of the height, which the substitution z = 3 t^2 - 2 t^3 makes smooth.
static void add_band(surface_sums *s, double low, double high) {
    static const double nodes[] = {0.1834346424956498, 0.5255324099163290, 0.7966664774136267,
                                   0.9602898564975363};
    static const double weights[] = {0.3626837833783620, 0.3137066458778873, 0.2223810344533745,
                                     0.1012285362903763};
    for (int k = 0; k < 8; k++) {
        double t = (1 + (k % 2 ? 1 : -1) * nodes[k / 2]) / 2;
        add_ring(s, low + (high - low) * t * t * (3 - 2 * t),
                 (high - low) * 3 * t * (1 - t) * weights[k / 2]);
    }
}

static void add_sphere(surface_sums *s) {
    // Where two caps' rims cross, the integrand has a kink. Narrow bands keep its error small.
    enum { LEAST_BANDS = 8 };
    int count = 0;
    for (int k = 0; k <= LEAST_BANDS; k++) {
        s->heights[count++] = 2.0 * k / LEAST_BANDS - 1;
    }
    for (const cap *c = s->caps; c < s->caps + s->cap_count; c++) {
        double rim = c->across * sqrt(greater(1 - c->cosine * c->cosine, 0));
        s->heights[count++] = c->cosine * c->axis.z - rim;
        s->heights[count++] = c->cosine * c->axis.z + rim;
    }
    qsort(s->heights, (size_t)count, sizeof *s->heights, ascending);
    for (int k = 1; k < count; k++) {
        if (s->heights[k] > s->heights[k - 1]) {
            add_band(s, s->heights[k - 1], s->heights[k]);
        }
    }
}

hull_mass union_mass(const clump_sphere *spheres, int count) {
    surface_sums s = {.caps = allocate((size_t)count, sizeof(cap)),
                      .arcs = allocate(2 * (size_t)count, sizeof(arc)),
                      .heights = allocate(2 * (size_t)count + 16, sizeof(double))};
    for (int i = 0; i < count; i++) {
        if (find_caps(&s, spheres, count, i)) {
            add_sphere(&s);
        }
    }
    free(s.caps);
    free(s.arcs);
    free(s.heights);
    vec3 centroid = vec3_scale(1 / s.volume, s.first);
    return (hull_mass){s.volume,
                       centroid,
                       {vec3_add_scaled(s.second.x, -centroid.x, s.first),
                        vec3_add_scaled(s.second.y, -centroid.y, s.first),
                        vec3_add_scaled(s.second.z, -centroid.z, s.first)}};
}
