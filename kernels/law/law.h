// The law family: from a contact's geometry, motion and history to its force.
//
// A law has a plain form, which takes one contact and is the reference that every step is verified
// against. It may also have a fast form, which takes contacts in SIMD lanes. plain.h and lanes.h
// have the usual damping and friction for each, so that most laws give only their elastic response.
#pragma once

#include "kernels/contact/history.h"
#include "kernels/contact/stream.h"
#include "kernels/core/linkage.h"
#include "kernels/law/materials.h"
#include "kernels/summation/summation.h"

BEGIN_C_LINKAGE

enum { MOST_LAW_PARAMETERS = 16 };

// What is the same for all contacts of a simulation.
typedef struct {
    const struct law_variant *variant;
    // In the order of its `info.parameters`. A choice is given as its index.
    double parameters[MOST_LAW_PARAMETERS];
    history_layout history;
    bool rolling; // some material has rolling friction, and the law `rolls`
    bool flat;    // the bodies are polygons
    // The table of pairs, which has `names` rows and columns; or NULL.
    const material_override *overrides;
    int names;
    // Optional: what each two materials give when they meet, in a table of this many rows.
    const material_pair *met;
    int met_rows;
} law_settings;

// One contact, for the plain form. Vectors are in world axes.
typedef struct {
    double amount, extent; // these four as in `contact`
    vec3 normal, moment;
    vec3 arm_a, arm_b; // from the centres of mass
    vec3 velocity;     // of b's point less a's
    vec3 spin_a, spin_b;
    double inverse_mass; // summed over both
    // The radii of spheres of the bodies' volumes, or circles of their areas. 0 for a fixed body.
    double size_a, size_b;
    material_pair material;
    double dt;      // since the last evaluation; 0 for the first
    double lag;     // seconds by which the velocities are older than the positions
    bool continued; // it touched in the last step. If not, its history is zero
    const law_settings *settings;
} law_contact;

// In joules, for the energy balance. A law may leave them 0.
typedef struct {
    double potential; // of the elastic normal force
    double springs;   // in the springs of the history
    // Done on the bodies in this step, by the rest of the normal force, and by the springs.
    double damping_work, friction_work;
} contact_energy;

typedef struct {
    bool apart;  // they do not touch after all, and the history ends. Only for a law with `reach`
    vec3 force;  // on b, at the point of the contact; its opposite acts on a
    vec3 couple; // a pure torque, likewise
    double stiffness; // normal, in N/m. A step that is too long for it stops the run
    contact_energy energy;
} law_response;

typedef struct {
    int32_t a, b;
    double frequency; // 0 if there is none
} stiff_contact;

// One thread's sums over its contacts. One with a ghost counts half, as another rank has it too.
typedef struct {
    double work; // since it was last cleared
    bool wants_stored;
    double potential, springs; // are added to only if so
} energy_sums;

// The units of a fast form that works in floats, whose range is too narrow for micrometre grains in
// SI units. Times stay in seconds. A `per_` factor takes a quantity from SI units into these.
typedef struct {
    float length, force, torque;
    float per_length, per_compliance, per_inverse_mass;
} float_units;

// Each thread has its own.
typedef struct {
    const body_set *bodies;
    const pair_list *pairs;
    const contact_material *materials; // by `bodies->materials`; all take the first if there is one
    int material_count;
    double dt; // since the last evaluation; 0 for the first

    // For each pair, with `law.history.rows` springs each. They count only if it touched in the
    // last step: touched == now - 1.
    spring *springs;
    pair_load *pair_loads;
    uint32_t *touched;
    uint32_t now;

    // A contact whose angular frequency exceeds the limit is left in `too_stiff`.
    double frequency_limit;
    stiff_contact too_stiff;

    law_settings law;
    double lag;          // as in `law_contact`
    energy_sums *energy; // NULL unless the balance is kept
    float_units units;   // set by a force loop that works in floats
} force_job;

struct contact_lanes;

typedef struct law_variant {
    variant_info info; // its parameters are numbers or choices
    unsigned shapes;   // a bit for each shape_kind of moving bodies that it is for
    // The numbers that a contact carries from step to step, up to MOST_HISTORY. They change sign
    // when a and b are swapped, and add up when two contacts merge, except the `even` ones.
    int history;
    uint32_t even_history;

    // Fills in a material's two compliances.
    void (*compliances)(double young, double poisson, contact_material *material);
    law_response (*respond)(const law_contact *c, double *history);
    // Optional: the fast form, for `count` vectors of contacts.
    void (*respond_in_lanes)(struct contact_lanes *batch, int count, force_job *job);

    // Optional, for a contact that lasts across a gap: the widest gap, at a reduced radius.
    double (*reach)(const material_pair *material, double reduced_radius, const law_settings *law);
    bool needs_moment;     // it reads `moment`
    bool gives_couple;     // other than that of rolling
    bool adheres;          // it reads `adhesion`
    bool rolls;            // with rolling friction, it has one more row of history, at the end
    bool needs_only_depth; // the fast form reads no arm, size or spin, other than for rolling
    // The compliances are the inverses of the scene's `linear_spring`, which defaults to this many
    // N/m, or for 0 to a stiffness like Hertz's.
    bool has_linear_spring;
    double default_spring;
} law_variant;

static inline const material_override *
override_of(const law_settings *law, const contact_material *a, const contact_material *b) {
    return law->overrides ? &law->overrides[a->name * law->names + b->name] : NULL;
}

static inline history_layout law_history(const law_variant *law, bool rolling) {
    int rows = (law->history + 2) / 3 + rolling;
    return (history_layout){rows > 0 ? rows : 1, law->even_history};
}

static inline bool law_gives_couples(const law_settings *law) {
    return law->rolling || law->variant->gives_couple;
}

END_C_LINKAGE
