// The usual damping and friction for a law's plain form, straight from the formulas. It shares no
// arithmetic with lanes.h, which is verified against it.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/law/law.h"

BEGIN_C_LINKAGE

// What a law adds to them.
typedef struct {
    double force;
    double stiffness; // the damping is 2 zeta sqrt(stiffness m*) times the speed of approach
    double tangential_stiffness;
    double energy; // the potential of `force`

    // The rest may be left 0.
    double damping;            // in N s/m, on top of that
    double tangential_damping; // beside the friction spring, and capped with it
    double most_pull;          // the normal force is never below minus this
    double adhesive_load;      // friction is capped at mu |normal force + this|
    vec3 lever; // the normal force also gives a couple of this times itself, as it would at a point
                // beside the contact's
} elastic_response;

// The normal force with its damping, Cundall and Strack's friction spring in the first three
// numbers of the history, and rolling resistance in the last three if the scene has any.
law_response respond_with_friction(const law_contact *c, elastic_response elastic, double *history);

// A spring beside a dashpot, in series with a slider.
typedef struct {
    double stiffness, damping, limit;
} slider;

// Stretches a spring that holds the load `*held` on b, as b moves at `rate`. Returns the load of
// the spring and the dashpot, and adds to the energy.
vec3 stretch_slider(const law_contact *c, slider s, vec3 rate, vec3 *held, contact_energy *energy);

// The dashpot of a spring on the contact's reduced mass.
static inline double dashpot_of(const law_contact *c, double stiffness) {
    return 2 * c->material.damping_ratio * sqrt(stiffness / c->inverse_mass);
}

static inline vec3 tangential_part(vec3 v, vec3 normal) {
    return vec3_add_scaled(v, -vec3_dot(v, normal), normal);
}

static inline vec3 history_vector(const double *values) {
    return (vec3){values[0], values[1], values[2]};
}

static inline void set_history_vector(double *values, vec3 v) {
    values[0] = v.x;
    values[1] = v.y;
    values[2] = v.z;
}

END_C_LINKAGE
