// One contact as one of its bodies sees it: hertz-mindlin and linear-spring of kernels/law.

// The work item's own body, and the load that it has gathered.
typedef struct {
    real4 sphere, velocity, spin;
    uint label;
    real3 force, torque;
    uint fixed_contacts;
} body;

typedef struct {
    int place;    // of the other body
    uint partner; // its key in the history
    real3 offset; // to its centre
    real3 normal; // towards it
    real depth, reduced_radius;
} contact;

// How many times its normal force and its friction count. Both are 1, except on a mesh.
typedef struct {
    real weight, grip;
    bool on_mesh;
} contact_share;

#define WHOLE_CONTACT ((contact_share){1, 1, false})

INLINE body body_at(const state *s, int place) {
    return (body){s->positions[place],
                  s->velocities[place],
                  s->spins[place],
                  s->labels[place],
                  (real3)0,
                  (real3)0,
                  0};
}

INLINE real3 arm_to(const body *own, const contact *c) {
    return (own->sphere.w - c->depth / 2) * c->normal;
}

// The velocities meet the arms as those were half a step ago, as in kernels/law/plain_loop.c.
INLINE real3 relative_velocity(const state *s, const body *own, const contact *c) {
    real4 velocity = s->velocities[c->place];
    real3 drift = velocity.xyz - own->velocity.xyz;
    real3 arm = arm_to(own, c);
    real along = own->sphere.w - c->depth / 2;
    real other_along = dot(c->offset, c->normal) - along;
    real lag = velocity_lag(s);
    real lag_per_length = lag / (fabs(along) + fabs(other_along) + REAL_LEAST);
    real own_lag = velocity.w > 0 ? along * lag_per_length : 0;
    real other_lag = velocity.w > 0 ? other_along * lag_per_length : lag;
    return drift + (cross(s->spins[c->place].xyz, (arm - c->offset) + other_lag * drift) -
                    cross(own->spin.xyz, arm - own_lag * drift));
}

// As a row of `materials`.
INLINE real4 materials_meet(const state *s, int first, int second) {
    real4 a = s->materials[first];
    real4 b = s->materials[second];
    real4 mixed = (real4)(a.xy + b.xy, min(a.z, b.z), max(a.w, b.w));
    if (s->now.names) {
        real4 given = s->overrides[s->names[first] * s->now.names + s->names[second]];
        mixed.z = given.x >= 0 ? given.x : mixed.z;
        mixed.w = given.y >= 0 ? given.y : mixed.w;
    }
    return mixed;
}

// All of the law that needs no history.
typedef struct {
    real3 slip;
    real parting, inverse_mass;
    real stiffness, tangential_stiffness, friction;
    real elastic, push; // the normal force without its damping, and with it
} loading;

INLINE loading loading_of(const state *s, const body *own, const contact *c) {
    real3 relative = relative_velocity(s, own, c);
    real parting = dot(relative, c->normal);
    real4 material = materials_meet(s, (int)own->spin.w, (int)s->spins[c->place].w);
    real secant = 1 / material.x;
    real stiffness = secant;
    real tangential_stiffness = 1 / material.y;
    if (!s->now.linear) {
        real contact_radius = sqrt(c->depth * c->reduced_radius);
        secant *= (real)4 / 3 * contact_radius;
        stiffness = 1.25f * secant;
        tangential_stiffness *= 8 * contact_radius;
    }
    real inverse_mass = own->velocity.w + s->velocities[c->place].w;
    real damping = 2 * material.w * sqrt(stiffness * (1 / inverse_mass));
    real elastic = secant * c->depth;
    return (loading){relative - parting * c->normal,
                     parting,
                     inverse_mass,
                     stiffness,
                     tangential_stiffness,
                     material.z,
                     elastic,
                     max((real)0, elastic - damping * parting)};
}

// Into the new tangent plane at its old length, and about the normal with half of this step's
// stretch.
INLINE real3 turned_spring(real3 old, real3 normal, real angle, real3 stretch) {
    real3 tangential = old - dot(old, normal) * normal;
    real old_squared = dot(old, old);
    // A spring that lies along the new normal has no direction left, and fades.
    real flat_squared = max(dot(tangential, tangential), old_squared * (real)1e-6) + REAL_LEAST;
    return sqrt((old_squared + REAL_LEAST) / (flat_squared * (1 + angle * angle))) *
           (tangential + angle * cross(normal, tangential + stretch / 2));
}

INLINE real3 capped(real3 force, real limit) {
    real squared = dot(force, force) + REAL_LEAST;
    return min((real)1, sqrt(squared) * (limit / squared)) * force;
}

// The part of a contact's energy that is this body's to count.
INLINE real own_part(const state *s, const contact *c) {
    return s->velocities[c->place].w > 0 ? (real)0.5f : 1;
}

// Of the damping and the spring in this step, as in kernels/law/plain.c.
INLINE void add_work(const state *s, const body *own, const contact *c, const loading *l,
                     contact_share share, real3 before, real3 spring) {
    real lag = velocity_lag(s);
    real damping = (l->push - l->elastic) * (l->parting + lag * l->push * l->inverse_mass);
    energy_of(s, own->label >> LAP_BITS)[share.on_mesh ? ENERGY_MESH_WORK : ENERGY_WORK] +=
        own_part(s, c) * lag * (2 * share.weight * damping + dot(before + spring, l->slip));
}

INLINE void add_stored_energy(const state *s, const body *own, const contact *c, const loading *l,
                              contact_share share, real3 spring) {
    global real *energy = energy_of(s, own->label >> LAP_BITS);
    real stiffness = share.grip * l->tangential_stiffness;
    real part = own_part(s, c);
    energy[ENERGY_POTENTIAL] +=
        part * share.weight * (s->now.linear ? 2.5f : 2) / 5 * l->elastic * c->depth;
    energy[ENERGY_SPRINGS] += stiffness > 0 ? part * dot(spring, spring) / (2 * stiffness) : 0;
}

// A step that is done again, after a list has grown, finds some of its springs already stretched.
INLINE real3 update_spring(const state *s, const body *own, const contact *c, const loading *l,
                           contact_share share, slot at) {
    if (!at.block) {
        return (real3)0;
    }
    uint stamp = s->now.step + 2;
    uint age = stamp - at.block->head.stamps[at.index];
    real3 spring = age <= 1 ? vload3(at.index, at.block->springs) : (real3)0;
    if (age > 0) {
        real lag = velocity_lag(s);
        real3 stretch = -2 * lag * share.grip * l->tangential_stiffness * l->slip;
        real angle = lag * dot(own->spin.xyz + s->spins[c->place].xyz, c->normal);
        real3 before = turned_spring(spring, c->normal, angle, stretch);
        spring = capped(before + stretch, share.grip * l->friction * l->push);
        vstore3(spring, at.index, at.block->springs);
        at.block->head.stamps[at.index] = stamp;
        if (s->now.keeps_energy) {
            add_work(s, own, c, l, share, before, spring);
        }
    }
    return spring;
}

// Returns the force on the other body.
INLINE real3 add_load(const state *s, body *own, const contact *c, contact_share share, slot at) {
    loading l = loading_of(s, own, c);
    real dt = 2 * velocity_lag(s);
    if (l.stiffness * dt * l.inverse_mass * dt > 4) {
        fault(s, HALT_TOO_STIFF, own->label >> LAP_BITS, s->labels[c->place] >> LAP_BITS,
              sqrt(l.stiffness * l.inverse_mass));
    }
    real3 spring = update_spring(s, own, c, &l, share, at);
    if (s->now.keeps_energy) {
        add_stored_energy(s, own, c, &l, share, spring);
        if (share.weight < 0) { // it has no spring to count its work with
            add_work(s, own, c, &l, share, (real3)0, (real3)0);
        }
    }
    real3 on_other = share.weight * l.push * c->normal + spring;
    own->force -= on_other;
    own->torque += cross(on_other, arm_to(own, c));
    return on_other;
}

// For `dembench contacts`: each contact once.
INLINE void list_contact(const state *s, const body *own, const contact *c, real3 force) {
    int2 pair = (int2)(own->label >> LAP_BITS, s->labels[c->place] >> LAP_BITS);
    uint at = pair.x < pair.y ? atomic_inc(&s->status[STATUS_LISTING]) : UINT_MAX;
    if (at < s->now.listing_capacity) {
        global real4 *rows = s->listing + (size_t)at * LISTING_ROWS;
        s->listed_pairs[at] = pair;
        rows[LISTING_ARM] = (real4)(arm_to(own, c), c->depth);
        rows[LISTING_NORMAL] = (real4)(c->normal, 0);
        rows[LISTING_FORCE] = (real4)(force, 0);
    }
}

INLINE void add_contact(const state *s, body *own, const contact *c) {
    real3 on_other = add_load(s, own, c, WHOLE_CONTACT, find_slot(s, c->partner));
    own->fixed_contacts += s->velocities[c->place].w == 0;
    if (s->now.listing_capacity) {
        list_contact(s, own, c, on_other);
    }
}
