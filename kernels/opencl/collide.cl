// Washizawa and Nakahara's two forms of the collision kernel. A work item gathers the load of one
// body, so every contact is computed twice and none needs an atomic sum.

enum { HELD = 16 }; // contacts that `split` collects before it computes their forces

INLINE contact contact_with(const state *s, const body *own, uint candidate) {
    real4 offset = offset_to(s, own->sphere, candidate);
    real distance = sqrt(dot(offset.xyz, offset.xyz));
    real radii = own->sphere.w + offset.w;
    uint label = s->labels[candidate >> IMAGE_BITS];
    // In a short box two images of one body may touch. Their laps tell them apart, and do not
    // change when either body wraps.
    uint laps = (own->label & ((1 << LAP_BITS) - 1)) ^ (uint)shift_of(s, candidate).w;
    return (contact){candidate >> IMAGE_BITS,
                     label ^ laps,
                     offset.xyz,
                     distance > 0 ? 1 / distance * offset.xyz
                                  : (real3)(own->label < label ? 1 : -1, 0, 0),
                     max(radii - distance, (real)0),
                     own->sphere.w * offset.w / radii};
}

// Each contact's geometry is begun during the force of the one before, which hides its latency.
INLINE void collide_with_all(const state *s, body *own, const uint *candidates, int count) {
    if (count == 0) {
        return;
    }
    contact next = contact_with(s, own, candidates[0]);
    for (int k = 1; k <= count; k++) {
        contact c = next;
        next = contact_with(s, own, candidates[min(k, count - 1)]);
        add_contact(s, own, &c);
    }
}

typedef struct {
    uint candidates, contacts;
    ulong turns;
} tally;

INLINE bool touches(const state *s, int place, const body *own, uint candidate, tally *done) {
    bool touching = reaches(s, place, own->sphere, candidate);
    done->turns |= (ulong)touching << done->candidates % 64;
    done->candidates += candidate >> IMAGE_BITS != (uint)place;
    done->contacts += touching;
    return touching;
}

INLINE void collide(const state *s, bool split, bool listed) {
    int place = get_global_id(0);
    if (!may_run(s, s->now.finite)) {
        return;
    }
    if (place == 0) {
        s->status[STATUS_TERMS] = 0; // for the walls, which come next
    }
    if (!moves(s, place)) {
        return;
    }
    body own = body_at(s, place);
    if (s->now.keeps_energy) {
        global real *energy = energy_of(s, own.label >> LAP_BITS);
        energy[ENERGY_MESH_WORK] = energy[ENERGY_POTENTIAL] = energy[ENERGY_SPRINGS] = 0;
    }
    tally done = {0, 0, 0};
    search w;
    begin_search(s, &w, listed, place, own.sphere);
    uint candidate;
    if (!split) {
        // The force as soon as a contact is found, while the other lanes of a warp wait.
        while (next_candidate(s, &w, listed, &candidate)) {
            if (touches(s, place, &own, candidate, &done)) {
                contact c = contact_with(s, &own, candidate);
                add_contact(s, &own, &c);
            }
        }
    }
    // First the contacts, then their forces; and again for a body that has very many.
    for (int count = HELD; split && count == HELD;) {
        uint held[HELD];
        for (count = 0; count < HELD && next_candidate(s, &w, listed, &candidate);) {
            held[count] = candidate;
            count += touches(s, place, &own, candidate, &done);
        }
        collide_with_all(s, &own, held, count);
    }
    s->forces[place] = (real4)(own.force, 0);
    s->torques[place] = (real4)(own.torque, 0);
    if (s->now.observing) {
        s->visits[place] = (visit){done.candidates,  done.contacts,           own.fixed_contacts, 0,
                                   (uint)done.turns, (uint)(done.turns >> 32)};
    }
}

kernel void collide_fused(STATE_PARAMETERS) {
    const state s = STATE;
    collide(&s, false, false);
}

kernel void collide_split(STATE_PARAMETERS) {
    const state s = STATE;
    collide(&s, true, false);
}

kernel void collide_fused_listed(STATE_PARAMETERS) {
    const state s = STATE;
    collide(&s, false, true);
}

kernel void collide_split_listed(STATE_PARAMETERS) {
    const state s = STATE;
    collide(&s, true, true);
}
