// Contact laws: from each contact to the load of its pair.
#pragma once

#include "kernels/contact/stream.h"
#include "kernels/summation/summation.h"

// A material as a contact law needs it. Two of them meet with their compliances in series, the
// lower friction and the higher damping.
typedef struct {
    double compliance, shear_compliance; // 0 if rigid
    double friction, damping_ratio;
} contact_material;

// The tangential force on b, which a contact carries from step to step (Cundall and Strack).
typedef struct {
    union {
        vec3 force;
        struct {
            int32_t thread, first, count;
        } elsewhere; // the springs of a pair that may have several contacts: see several.h
    };
    // Tells such springs apart, and changes sign when a and b are swapped. 0 for any other.
    int32_t site;
    int32_t unused;
} spring;

enum { SITE_ELSEWHERE = INT32_MAX };

typedef struct {
    int32_t a, b;
    double frequency; // 0 if there is none
} stiff_contact;

// Each thread has its own.
typedef struct {
    const body_set *bodies;
    const pair_list *pairs;
    const contact_material *materials;
    int material_count;
    double dt; // since the last evaluation; 0 for the first

    // For each pair. Its spring counts only if it touched in the last step: touched == now - 1.
    spring *springs;
    pair_load *pair_loads;
    uint32_t *touched;
    uint32_t now;

    // A contact whose angular frequency exceeds the limit is left in `too_stiff`.
    double frequency_limit;
    stiff_contact too_stiff;
} force_job;

// The force Y V / L of Chen and Matuttis, with damping and friction.
void overlap_volume_force(const contact_stream *contacts, force_job *job);

// The linear spring and dashpot of Krestenitis, with friction.
void spring_dashpot_force(const contact_stream *contacts, force_job *job);
