// The sphere and the ellipsoid that stand for a grain.
#include "kernels/shapes/ellipsoid.h"
#include "kernels/shapes/sphere.h"
#include "sim/scene/fit/fit.h"

// As for any ellipsoid of a scene.
static const double MOST_SLENDER = 1000;

int ball_chords(vec3 centre, double radius, vec3 origin, vec3 direction, chord *found) {
    vec3 apart = vec3_sub(centre, origin);
    double square = vec3_dot(direction, direction);
    double middle = vec3_dot(apart, direction) / square;
    vec3 miss = vec3_add_scaled(apart, -middle, direction);
    double room = radius * radius - vec3_dot(miss, miss);
    if (room <= 0) {
        return 0;
    }
    *found = (chord){middle - sqrt(room / square), middle + sqrt(room / square)};
    return 1;
}

shape *with_volume(shape *form, double volume) {
    shape *scaled = shape_scaled(form, cbrt(volume / form->volume));
    shape_free(form);
    return scaled;
}

static shape *fit_sphere(const scan *grain, int parts) {
    (void)parts;
    return shape_sphere(shape_equivalent_radius(grain->form));
}

static int sphere_chords(const shape *form, vec3 origin, vec3 direction, chord *chords) {
    return ball_chords((vec3){0, 0, 0}, form->radius, origin, direction, chords);
}

// It has the grain's principal axes, and the proportions of its moments of inertia. An ellipsoid
// has a^2 = 5 (I_y + I_z - I_x) / (2 V).
static shape *fit_ellipsoid(const scan *grain, int parts) {
    (void)parts;
    vec3 moments = vec3_scale(2.5 / grain->form->volume, grain->form->inertia);
    double sum = moments.x + moments.y + moments.z;
    vec3 axes = {sqrt(sum - 2 * moments.x), sqrt(sum - 2 * moments.y), sqrt(sum - 2 * moments.z)};
    double least = vec3_largest(axes) / MOST_SLENDER;
    return axes.x > least && axes.y > least && axes.z > least
               ? with_volume(shape_ellipsoid(axes), grain->form->volume)
               : NULL;
}

static int ellipsoid_chords(const shape *form, vec3 origin, vec3 direction, chord *chords) {
    const ellipsoid *e = ellipsoid_of(form);
    vec3 shrink = {1 / e->plus.x, 1 / e->plus.y, 1 / e->plus.z};
    return ball_chords((vec3){0, 0, 0}, 1, vec3_times(shrink, quat_unrotate(e->to_body, origin)),
                       vec3_times(shrink, quat_unrotate(e->to_body, direction)), chords);
}

const grain_model sphere_fit = {"sphere", .fit = fit_sphere, .find_chords = sphere_chords};
const grain_model ellipsoid_fit = {"ellipsoid", .fit = fit_ellipsoid,
                                   .find_chords = ellipsoid_chords};
