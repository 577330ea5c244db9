// Gear's predictor-corrector with six values, as Chen and Matuttis use it. Each coordinate x, and
// each component of the quaternion, has z_k = dt^k x^(k) / k!. The first half of a step predicts by
// Pascal's triangle, and the second corrects z_k by c_k (x'' dt^2 / 2 - z_2).

#include "kernels/integrator/lanes.h"

// The memory holds z_2 to z_5 of x, y and z, and then z_1 to z_5 of w, x, y and z.
enum { ORDERS = 6, TRANSLATION = 0, ROTATION = 3 * 4, VALUES = ROTATION + 4 * 5 };

// For forces that depend on velocity.
static const double corrector[ORDERS] = {3.0 / 16, 251.0 / 360, 1, 11.0 / 18, 1.0 / 6, 1.0 / 60};

typedef struct {
    wide z[ORDERS];
} series;

WIDE_INLINE void predict(series *s) {
#pragma GCC unroll 6
    for (int row = 0; row < ORDERS - 1; row++) {
#pragma GCC unroll 6
        for (int k = ORDERS - 2; k >= row; k--) {
            s->z[k] += s->z[k + 1];
        }
    }
}

WIDE_INLINE void correct(series *s, wide true_z2) {
    wide error = true_z2 - s->z[2];
#pragma GCC unroll 6
    for (int k = 0; k < ORDERS; k++) {
        s->z[k] += corrector[k] * error;
    }
}

// Of z_from onwards. At the start the higher derivatives are unknown, and taken as zero.
WIDE_INLINE void recall_series(series *s, int from, const body_lanes *body, int first, bool start) {
#pragma GCC unroll 6
    for (int k = from; k < ORDERS; k++) {
        s->z[k] = start ? wide_set(0) : recall(body, first + k - from);
    }
}

WIDE_INLINE void remember_series(const series *s, int from, const body_lanes *body, int first) {
#pragma GCC unroll 6
    for (int k = from; k < ORDERS; k++) {
        remember(body, first + k - from, s->z[k]);
    }
}

// The velocity goes through z_1 only by its changes, so that free flight keeps every bit.
WIDE_INLINE void translate(body_lanes *body, const integrator_job *job, int axis, wide *position,
                           wide *velocity, wide acceleration) {
    double dt = job->dt;
    wide true_z2 = acceleration * (dt * dt / 2);
    series s = {{*position}};
    recall_series(&s, 2, body, TRANSLATION + 4 * axis, job->start);
    if (job->start) {
        s.z[2] = true_z2;
    }
    if (job->end) {
        correct(&s, true_z2);
        *velocity += s.z[1] * (1 / dt);
    }
    if (job->begin) {
        s.z[0] += *velocity * dt;
        s.z[1] = wide_set(0);
        predict(&s);
        *velocity += s.z[1] * (1 / dt);
    }
    *position = s.z[0];
    remember_series(&s, 2, body, TRANSLATION + 4 * axis);
}

WIDE_INLINE wide_quat get_order(const series q[4], int k) {
    return (wide_quat){q[0].z[k], q[1].z[k], q[2].z[k], q[3].z[k]};
}

WIDE_INLINE void set_order(series q[4], int k, wide_quat value) {
    q[0].z[k] = value.w;
    q[1].z[k] = value.x;
    q[2].z[k] = value.y;
    q[3].z[k] = value.z;
}

// w = 2 vec(conj(q) q'), in the body's axes.
WIDE_INLINE wide_vec3 own_spin(const series q[4], double dt) {
    wide_quat half = wide_quat_multiply(wide_quat_conjugate(get_order(q, 0)), get_order(q, 1));
    return wide_vec3_scale(wide_set(2 / dt), (wide_vec3){half.x, half.y, half.z});
}

// q'' dt^2 / 2, from w' = I^-1 (T - w x I w) and q'' = q (-|q'|^2, w' / 2).
WIDE_INLINE wide_quat true_turn_z2(const body_lanes *body, const series q[4], double dt) {
    wide_vec3 spin = own_spin(q, dt);
    wide_vec3 torque = wide_vec3_sub(wide_quat_unrotate(get_order(q, 0), body->torque),
                                     wide_vec3_cross(spin, own_momentum(body, spin)));
    wide_vec3 v =
        wide_vec3_scale(wide_set(dt * dt / 4), wide_vec3_times(body->inverse_inertia, torque));
    wide w = -0.5 * wide_quat_dot(get_order(q, 1), get_order(q, 1));
    return wide_quat_multiply(get_order(q, 0), (wide_quat){w, v.x, v.y, v.z});
}

// Keeps q a unit quaternion, and q' at right angles to it.
WIDE_INLINE void constrain(series q[4]) {
    wide_quat unit = wide_quat_normalised(get_order(q, 0));
    wide_quat rate = get_order(q, 1);
    set_order(q, 0, unit);
    set_order(q, 1, wide_quat_add_scaled(rate, -wide_quat_dot(unit, rate), unit));
}

WIDE_INLINE void rotate(body_lanes *body, const integrator_job *job) {
    series q[4];
    set_order(q, 0, body->orientation);
#pragma GCC unroll 4
    for (int c = 0; c < 4; c++) {
        recall_series(&q[c], 1, body, ROTATION + 5 * c, job->start);
    }
    if (job->start) {
        wide_vec3 v = wide_vec3_scale(wide_set(job->dt / 2), body->spin);
        set_order(q, 1,
                  wide_quat_multiply((wide_quat){wide_set(0), v.x, v.y, v.z}, body->orientation));
        set_order(q, 2, true_turn_z2(body, q, job->dt));
    }
    if (job->end) {
        wide_quat z2 = true_turn_z2(body, q, job->dt);
        correct(&q[0], z2.w);
        correct(&q[1], z2.x);
        correct(&q[2], z2.y);
        correct(&q[3], z2.z);
        constrain(q);
    }
    if (job->begin) {
#pragma GCC unroll 4
        for (int c = 0; c < 4; c++) {
            predict(&q[c]);
        }
        constrain(q);
    }
#pragma GCC unroll 4
    for (int c = 0; c < 4; c++) {
        remember_series(&q[c], 1, body, ROTATION + 5 * c);
    }
    body->orientation = get_order(q, 0);
    body->spin = wide_quat_rotate(body->orientation, own_spin(q, job->dt));
}

WIDE_INLINE void gear(body_lanes *body, const integrator_job *job) {
    translate(body, job, 0, &body->position.x, &body->velocity.x, body->acceleration.x);
    translate(body, job, 1, &body->position.y, &body->velocity.y, body->acceleration.y);
    translate(body, job, 2, &body->position.z, &body->velocity.z, body->acceleration.z);
    rotate(body, job);
}

static void advance(const integrator_job *job) {
    advance_all(job, VALUES, gear);
}

const integrator_variant integrator_gear = {
    .info = {.name = "gear", .description = "Gear's predictor-corrector with six values"},
    .values = VALUES,
    .order = 5,
    .stability_limit = 0.7,
    .advance = advance,
};
