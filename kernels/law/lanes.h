// The usual damping and friction for a law's fast form, with one contact in each SIMD lane. Every
// force loop on the CPU ends here. plain.h has the same for one contact, with the formulas.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/law/law.h"

// Keeps an inverse square root finite at zero, and changes no other result.
#define NEXT_TO_NOTHING WIDE_TINY

// To or from the job's `float_units`, by one of their factors. Doubles stay in SI units.
WIDE_INLINE wide converted(wide value, float factor) {
    return WIDE_IN_FLOATS ? value * (wide_number)factor : value;
}

WIDE_INLINE wide_vec3 converted_vec3(wide_vec3 v, float factor) {
    return (wide_vec3){converted(v.x, factor), converted(v.y, factor), converted(v.z, factor)};
}

// As `material_pair`.
typedef struct {
    wide compliance, shear_compliance, friction, damping_ratio, rolling_friction, adhesion;
} material_lanes;

// As `elastic_response`. Those after the first four count only with their `law_features`.
typedef struct {
    wide force, stiffness, tangential_stiffness, energy;
    wide damping, tangential_damping, most_pull, adhesive_load;
    wide_vec3 lever;
    unsigned apart; // a bit for each lane that does not touch after all
} elastic_lanes;

typedef enum {
    LAW_PULLS = 1,     // most_pull, adhesive_load, apart
    LAW_DAMPS = 2,     // damping, tangential_damping
    LAW_HAS_LEVER = 4, // lever
} law_features;

// One vector of contacts. The force loop fills in the first part, as `law_contact` describes.
typedef struct contact_lanes {
    wide amount, extent;
    wide_vec3 normal, velocity;
    wide inverse_mass;
    wide twist;           // the mean spin about the normal, times dt
    const int32_t *a, *b; // the bodies
    // A bit for each lane: that has a contact, which the law may clear; that touched in the last
    // step; and that repeats another, and so must not count twice.
    unsigned used, continued, repeated;
    wide_vec3 *history; // its rows, to be updated. Those of a lane that is not used must become 0

    // What the law finds. The force on b is push * normal + friction.
    wide push;
    wide_vec3 friction;
    wide pressing; // the load that caps friction
    wide damping_ratio, friction_coefficient, rolling_friction;
    elastic_lanes elastic;
    wide_vec3 couple; // if `law_gives_couples`

    // Not filled in for a law that `needs_only_depth`, unless the scene has rolling friction.
    wide_vec3 arm_a, arm_b;
    wide size_a, size_b;
    wide_vec3 spin;   // b's less a's
    wide_vec3 moment; // if the law `needs_moment`
} contact_lanes;

// It may change the material, for the damping and friction that follow.
typedef elastic_lanes (*elastic_law)(const contact_lanes *c, material_lanes *material,
                                     const law_settings *law);

WIDE_INLINE wide given_or(wide given, wide mixed) {
    return wide_select(wide_less(given, wide_set(0)), mixed, given);
}

// The last two are looked up only if `in_full`.
WIDE_INLINE material_lanes materials_of(const contact_lanes *c, const force_job *job,
                                        bool in_full) {
    const contact_material *m = job->materials;
    if (job->material_count == 1 && !job->law.overrides) {
        return (material_lanes){wide_set(2 * m->compliance),   wide_set(2 * m->shear_compliance),
                                wide_set(m->friction),         wide_set(m->damping_ratio),
                                wide_set(m->rolling_friction), wide_set(m->adhesion)};
    }
    int32_t of_a[WIDE_LANES];
    int32_t of_b[WIDE_LANES];
    for (int i = 0; i < WIDE_LANES; i++) {
        of_a[i] = job->bodies->materials[c->a[i]];
        of_b[i] = job->bodies->materials[c->b[i]];
    }
    wide a[4];
    wide b[4];
    if (job->law.met) {
        for (int i = 0; i < WIDE_LANES; i++) {
            of_a[i] = of_a[i] * job->law.met_rows + of_b[i];
        }
        wide_gather_rows(job->law.met, sizeof(material_pair), of_a, a);
        material_lanes met = {a[0], a[1], a[2], a[3]};
        if (in_full) {
            wide_gather_rows(&job->law.met->friction, sizeof(material_pair), of_a, b);
            met.rolling_friction = b[2];
            met.adhesion = b[3];
        }
        return met;
    }
    wide_gather_rows(m, sizeof *m, of_a, a);
    wide_gather_rows(m, sizeof *m, of_b, b);
    material_lanes mixed = {a[0] + b[0], a[1] + b[1], wide_min(a[2], b[2]), wide_max(a[3], b[3])};
    if (in_full) {
        wide_gather_rows(&m->friction, sizeof *m, of_a, a);
        wide_gather_rows(&m->friction, sizeof *m, of_b, b);
        mixed.rolling_friction = wide_min(a[2], b[2]);
        mixed.adhesion = wide_min(a[3], b[3]);
    }
    if (job->law.overrides) {
        for (int i = 0; i < WIDE_LANES; i++) {
            of_a[i] = m[of_a[i]].name * job->law.names + m[of_b[i]].name;
        }
        wide_gather_rows(job->law.overrides, sizeof(material_override), of_a, a);
        mixed.friction = given_or(a[0], mixed.friction);
        mixed.damping_ratio = given_or(a[1], mixed.damping_ratio);
        mixed.rolling_friction = given_or(a[2], mixed.rolling_friction);
        mixed.adhesion = given_or(a[3], mixed.adhesion);
    }
    return mixed;
}

// The sum of a quantity over the contacts, for `energy_sums`.
WIDE_INLINE wide counted(const contact_lanes *c, unsigned lanes, const force_job *job, wide value) {
    const body_set *bodies = job->bodies;
    value = wide_select(wide_mask_from_bits(lanes & ~c->repeated), value, wide_set(0));
    if (__builtin_expect(bodies->ghosts > 0, 0)) {
        unsigned shared = 0;
        for (int i = 0; i < WIDE_LANES; i++) {
            shared |= (unsigned)is_ghost(bodies, c->b[i]) << i;
        }
        value = wide_select(wide_mask_from_bits(shared), 0.5 * value, value);
    }
    return value;
}

WIDE_INLINE double sum_of_lanes(wide value) {
    double sum = 0;
    for (int i = 0; i < WIDE_LANES; i++) {
        sum += wide_lane(&value, i);
    }
    return sum;
}

// What a batch adds to the job's `energy_sums`.
typedef struct {
    bool kept, wants_stored;
    wide work, potential, springs;
} energy_lanes;

WIDE_INLINE energy_lanes energy_begin(const force_job *job) {
    return (energy_lanes){job->energy != NULL, job->energy && job->energy->wants_stored};
}

WIDE_INLINE void energy_end(const energy_lanes *sums, const force_job *job) {
    const double unit = WIDE_IN_FLOATS ? (double)job->units.torque : 1;
    if (sums->kept) {
        job->energy->work += unit * sum_of_lanes(sums->work);
    }
    if (sums->wants_stored) {
        job->energy->potential += unit * sum_of_lanes(sums->potential);
        job->energy->springs += unit * sum_of_lanes(sums->springs);
    }
}

WIDE_INLINE wide_vec3 tangential_lanes(wide_vec3 v, wide_vec3 normal) {
    return wide_vec3_add_scaled(v, -wide_vec3_dot(v, normal), normal);
}

// The dashpot of a spring on the contact's reduced mass: sqrt(k m*) is k / omega.
WIDE_INLINE wide dashpot_lanes(const contact_lanes *c, wide stiffness) {
    return wide_over_sqrt(2.0 * c->damping_ratio * stiffness,
                          stiffness * c->inverse_mass + NEXT_TO_NOTHING);
}

// Into the new tangent plane and about the normal, at its old length. `early` is the part of this
// step's stretch that is there to be turned too.
WIDE_INLINE wide_vec3 turned_lanes(const contact_lanes *c, wide_vec3 held, wide_vec3 early) {
    wide along = wide_vec3_dot(held, c->normal);
    wide_vec3 flat = wide_vec3_add_scaled(held, -along, c->normal);
    flat = wide_vec3_add_scaled(flat, c->twist,
                                wide_vec3_cross(c->normal, wide_vec3_add(held, early)));
    // A spring that lies along the new normal has no direction left, and fades.
    wide lost = wide_min(along * along * wide_inverse(wide_vec3_dot(held, held) + NEXT_TO_NOTHING),
                         wide_set(1 - 1e-6));
    lost += c->twist * c->twist * (lost - 1.0);
    return wide_vec3_scale(wide_inverse_sqrt_near_one(lost), flat);
}

WIDE_INLINE wide_vec3 capped_lanes(wide_vec3 v, wide limit) {
    wide share = wide_over_sqrt(limit, wide_vec3_dot(v, v) + NEXT_TO_NOTHING);
    return wide_vec3_scale(wide_min(share, wide_set(1)), v);
}

// As `slider`.
typedef struct {
    wide stiffness, damping, limit;
    bool damped;
} slider_lanes;

// As `stretch_slider`.
WIDE_INLINE wide_vec3 stretch_slider_lanes(const contact_lanes *c, slider_lanes s, wide_vec3 rate,
                                           wide_vec3 *held, const force_job *job,
                                           energy_lanes *sums) {
    wide_vec3 before = *held;
    wide_vec3 after =
        capped_lanes(wide_vec3_add_scaled(before, wide_set(-job->dt) * s.stiffness, rate), s.limit);
    wide_vec3 total =
        s.damped ? capped_lanes(wide_vec3_add_scaled(after, -s.damping, rate), s.limit) : after;
    if (sums->kept) {
        wide work = wide_set(job->dt) * wide_vec3_dot(total, rate) -
                    wide_set(job->lag) * (wide_vec3_dot(after, rate) - wide_vec3_dot(before, rate));
        sums->work += counted(c, c->used, job, work);
    }
    if (sums->wants_stored) {
        sums->springs += counted(
            c, c->used, job, wide_vec3_dot(after, after) / (2.0 * s.stiffness + NEXT_TO_NOTHING));
    }
    *held = after;
    return total;
}

static inline void note_too_stiff(stiff_contact *noted, const contact_lanes *c, unsigned lanes,
                                  wide frequency_squared) {
    int lane = __builtin_ctz(lanes);
    *noted = (stiff_contact){c->a[lane], c->b[lane], sqrt(wide_lane(&frequency_squared, lane))};
}

// Stores only what the law's features make use of.
WIDE_INLINE void find_elastic_response(contact_lanes *c, const force_job *job, elastic_law law,
                                       law_features features, energy_lanes *sums) {
    material_lanes material = materials_of(c, job, job->law.rolling || features & LAW_PULLS);
    material.compliance = converted(material.compliance, job->units.per_compliance);
    material.shear_compliance = converted(material.shear_compliance, job->units.per_compliance);
    elastic_lanes found = law(c, &material, &job->law);
    c->damping_ratio = material.damping_ratio;
    c->friction_coefficient = material.friction;
    if (job->law.rolling) {
        c->rolling_friction = material.rolling_friction;
    }
    c->elastic.force = found.force;
    c->elastic.stiffness = found.stiffness;
    c->elastic.tangential_stiffness = found.tangential_stiffness;
    if (features != 0) {
        c->elastic = found;
    }
    if (features & LAW_PULLS) {
        // What a contact holds as it snaps is lost.
        if (sums->kept) {
            sums->work -= counted(c, c->used & c->continued & found.apart, job, found.energy);
        }
        c->used &= ~found.apart;
    }
    if (sums->wants_stored) {
        sums->potential += counted(c, c->used, job, found.energy);
    }
}

// Leaves only the sliding in `velocity`.
WIDE_INLINE void find_normal_force(contact_lanes *c, const force_job *job, law_features features,
                                   energy_lanes *sums, stiff_contact *noted) {
    const elastic_lanes *elastic = &c->elastic;
    wide frequency_squared = elastic->stiffness * c->inverse_mass;
    wide limit = wide_set(job->frequency_limit * job->frequency_limit);
    unsigned too_stiff = wide_bits(wide_less(limit, frequency_squared)) & c->used;
    if (__builtin_expect(too_stiff != 0, 0)) {
        note_too_stiff(noted, c, too_stiff, frequency_squared);
    }

    wide parting = wide_vec3_dot(c->velocity, c->normal);
    c->velocity = wide_vec3_add_scaled(c->velocity, -parting, c->normal);
    if (features & LAW_HAS_LEVER) {
        parting += wide_vec3_dot(c->spin, elastic->lever);
        wide_vec3 beside = wide_vec3_cross(c->spin, wide_vec3_cross(c->normal, elastic->lever));
        c->velocity = wide_vec3_add(c->velocity, tangential_lanes(beside, c->normal));
    }
    wide damping = dashpot_lanes(c, elastic->stiffness);
    if (features & LAW_DAMPS) {
        damping += elastic->damping;
    }
    wide least = features & LAW_PULLS ? -elastic->most_pull : wide_set(0);
    // A lane that is not used gets no push, and so no friction either.
    wide_mask used = wide_mask_from_bits(c->used);
    wide push = wide_select(used, wide_max(least, elastic->force - damping * parting), wide_set(0));
    c->push = push;
    c->pressing = features & LAW_PULLS
                      ? wide_select(used, wide_abs(push + elastic->adhesive_load), wide_set(0))
                      : push;
    if (features & LAW_HAS_LEVER) {
        c->couple = wide_vec3_scale(push, elastic->lever);
    } else if (job->law.rolling) {
        c->couple = (wide_vec3){0};
    }
    if (sums->kept) {
        wide speed = parting + wide_set(job->lag) * push * c->inverse_mass;
        sums->work += counted(c, c->used, job, wide_set(job->dt) * (push - elastic->force) * speed);
    }
}

WIDE_INLINE void resist_rolling_lanes(contact_lanes *c, const force_job *job, energy_lanes *sums) {
    wide_vec3 *held = &c->history[job->law.history.rows - 1];
    wide stiffness = c->elastic.tangential_stiffness;
    wide squared = c->extent * c->extent;
    slider_lanes rolling = {stiffness * squared, dashpot_lanes(c, stiffness) * squared,
                            c->rolling_friction * c->extent * c->pressing, true};
    *held = turned_lanes(c, *held, (wide_vec3){0});
    wide_vec3 rate = tangential_lanes(c->spin, c->normal);
    c->couple = wide_vec3_add(c->couple, stretch_slider_lanes(c, rolling, rate, held, job, sums));
}

// A contact's arithmetic is one long chain, so each pass takes all vectors of the batch, which lets
// the processor work on several chains at once. No pass has two square roots in a row.
WIDE_INLINE void take_passes(contact_lanes *batch, const contact_lanes *end, const force_job *job,
                             elastic_law law, law_features features, energy_lanes sums,
                             stiff_contact *noted) {
    for (contact_lanes *c = batch; c < end; c++) {
        find_elastic_response(c, job, law, features, &sums);
    }
    for (contact_lanes *c = batch; c < end; c++) {
        find_normal_force(c, job, features, &sums, noted);
    }
    for (contact_lanes *c = batch; c < end; c++) {
        wide_vec3 early =
            wide_vec3_scale(wide_set(-job->lag) * c->elastic.tangential_stiffness, c->velocity);
        c->friction = turned_lanes(c, c->history[0], early);
    }
    for (contact_lanes *c = batch; c < end; c++) {
        slider_lanes sliding = {c->elastic.tangential_stiffness,
                                features & LAW_DAMPS ? c->elastic.tangential_damping : wide_set(0),
                                c->friction_coefficient * c->pressing, (features & LAW_DAMPS) != 0};
        wide_vec3 held = c->friction;
        c->friction = stretch_slider_lanes(c, sliding, c->velocity, &held, job, &sums);
        c->history[0] = held;
        if (features & LAW_HAS_LEVER) {
            wide_vec3 shift = wide_vec3_cross(c->normal, c->elastic.lever);
            c->couple = wide_vec3_add(c->couple, wide_vec3_cross(shift, c->friction));
        }
    }
    for (contact_lanes *c = batch; job->law.rolling && c < end; c++) {
        resist_rolling_lanes(c, job, &sums);
    }
    energy_end(&sums, job);
}

// The fast form of `respond_with_friction`. `law` and `features` should be constants.
WIDE_INLINE void respond_with_friction_in_lanes(contact_lanes *batch, int count, force_job *job,
                                                elastic_law law, law_features features) {
    // Copies, which no store can alias. The usual case gets code of its own.
    force_job own = *job;
    const contact_material only = job->materials[0];
    const energy_lanes sums = energy_begin(job);
    if (own.material_count > 1 || own.law.overrides || own.law.rolling) {
        take_passes(batch, batch + count, &own, law, features, sums, &job->too_stiff);
        return;
    }
    own.materials = &only;
    own.material_count = 1;
    if (sums.kept) {
        take_passes(batch, batch + count, &own, law, features, sums, &job->too_stiff);
    } else {
        take_passes(batch, batch + count, &own, law, features, (energy_lanes){0}, &job->too_stiff);
    }
}
