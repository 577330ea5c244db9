// Materials as a contact law needs them.
#pragma once

#include "kernels/core/vec.h"

#include <stdint.h>

// Two of them meet with their compliances in series, the higher damping, and the lower of the rest.
typedef struct {
    double compliance, shear_compliance; // 0 if rigid
    double friction, damping_ratio;
    double rolling_friction, adhesion; // the work of adhesion, in J/m2
    int32_t name;                      // its row and column in the table of pairs; 0 if it has none
    int32_t unused[3];
} contact_material;

// An entry of the table of pairs. A number that is not negative replaces the mixed one.
typedef struct {
    double friction, damping_ratio, rolling_friction, adhesion;
} material_override;

// Two materials as they meet.
typedef struct {
    double compliance, shear_compliance; // summed
    double friction, damping_ratio, rolling_friction, adhesion;
} material_pair;

// `entry` is theirs in the table of pairs, or NULL.
static inline material_pair materials_meet(const contact_material *a, const contact_material *b,
                                           const material_override *entry) {
    material_override given = entry ? *entry : (material_override){-1, -1, -1, -1};
    return (material_pair){a->compliance + b->compliance,
                           a->shear_compliance + b->shear_compliance,
                           given.friction >= 0 ? given.friction : lesser(a->friction, b->friction),
                           given.damping_ratio >= 0 ? given.damping_ratio
                                                    : greater(a->damping_ratio, b->damping_ratio),
                           given.rolling_friction >= 0
                               ? given.rolling_friction
                               : lesser(a->rolling_friction, b->rolling_friction),
                           given.adhesion >= 0 ? given.adhesion : lesser(a->adhesion, b->adhesion)};
}

// The terms of Hertz and Mindlin's 1/E* and 1/G*: (1 - nu^2) / E and (2 - nu) / G.
static inline void hertz_mindlin_compliances(double young, double poisson, contact_material *m) {
    m->compliance = (1 - poisson * poisson) / young;
    m->shear_compliance = 2 * (2 - poisson) * (1 + poisson) / young;
}

// For a law that knows only Young's modulus. A pair's is then 2 / compliance.
static inline void young_compliance(double young, double poisson, contact_material *m) {
    (void)poisson;
    m->compliance = 1 / young;
}
