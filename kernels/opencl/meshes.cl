// A sphere against one mesh of a wall. Its terms are contacts with weights, as in
// kernels/law/force_loop.c: only the positive ones have friction, and each gets a share of it.

INLINE contact contact_at(const state *s, const sphere_at_mesh *m, global const term *one) {
    real3 inward = one->way.w > 0 ? one->way.xyz : -span_of(s->triangles + 3 * one->triangle);
    real squared = dot(inward, inward);
    inward = squared > 0 ? rsqrt(squared) * inward : (real3)(1, 0, 0);
    return (contact){m->place,
                     s->labels[m->place],
                     m->offset,
                     turned(m->to_world, inward),
                     m->reach - one->way.w,
                     m->radius};
}

// A spring is known by its site: the arm from the smaller body, in ten bits for each axis.
INLINE real3 site_steps(const state *s, const body *own, const contact *c) {
    real radius = s->positions[c->place].w;
    bool from_mesh = radius == own->sphere.w ? c->offset.x < 0 : radius < own->sphere.w;
    return from_mesh ? SITE_STEPS / radius * (arm_to(own, c) - c->offset)
                     : SITE_STEPS / own->sphere.w * arm_to(own, c);
}

// The positive term that is nearest to a site, if within a quarter of the radius; or -1.
INLINE int heir_of(const state *s, const body *own, const sphere_at_mesh *m, term_list terms,
                   int site) {
    real3 steps = convert_real3(((int3)(site >> 20, site >> 10, site) & 1023) - (SITE_STEPS + 1));
    real least = (real)(SITE_STEPS * SITE_STEPS) / 16;
    int heir = -1;
    for (int i = 0; i < terms.count; i++) {
        contact c = contact_at(s, m, terms.at + i);
        real3 way = site_steps(s, own, &c) - steps;
        if (terms.at[i].weight > 0 && dot(way, way) < least) {
            least = dot(way, way);
            heir = i;
        }
    }
    return heir;
}

// A new slot for term i, with the sum of the last step's springs that pass to it.
INLINE slot inherit(const state *s, const body *own, const sphere_at_mesh *m, term_list terms,
                    int i, const contact *c) {
    real3 spring = 0;
    for (global history_block *block = first_block(s); block; block = next_block(s, block)) {
        for (int k = 0; k < SLOTS; k++) {
            if (block->head.partners[k] == c->partner && block->head.stamps[k] == s->now.step + 1 &&
                heir_of(s, own, m, terms, block->head.sites[k]) == i) {
                spring += vload3(k, block->springs);
            }
        }
    }
    slot at = take_slot(s, c->partner);
    if (at.block) {
        real3 steps = min(max(site_steps(s, own, c), (real3)-SITE_STEPS), (real3)SITE_STEPS);
        int3 digits = convert_int3(steps + (SITE_STEPS + 1.5f));
        at.block->head.sites[at.index] = digits.x << 20 | digits.y << 10 | digits.z;
        at.block->head.stamps[at.index] = s->now.step + 1;
        vstore3(spring, at.index, at.block->springs);
    }
    return at;
}

// Each step puts its springs into new slots, which a step that is done again first gives back.
INLINE void forget_this_step(const state *s, uint partner) {
    for (global history_block *block = first_block(s); block; block = next_block(s, block)) {
        for (int k = 0; k < SLOTS; k++) {
            if (block->head.partners[k] == partner && block->head.stamps[k] == s->now.step + 2) {
                block->head.stamps[k] = s->now.step;
            }
        }
    }
}

// The normal force of a term, with its weight.
INLINE real push_of(const state *s, const body *own, const sphere_at_mesh *m,
                    global const term *one) {
    contact c = contact_at(s, m, one);
    return one->weight * loading_of(s, own, &c).push;
}

// The net normal force, over that of the positive terms.
INLINE real friction_share(const state *s, const body *own, const sphere_at_mesh *m,
                           term_list terms) {
    real net = 0;
    real gross = 0;
    for (int i = 0; terms.count > 1 && i < terms.count; i++) {
        real push = push_of(s, own, m, terms.at + i);
        net += push;
        gross += max(push, (real)0);
    }
    return gross > 0 ? max(net / gross, (real)1e-6) : 1;
}

// In a listing, the force of a negative term goes to the nearest positive one.
INLINE real3 folded_into(const state *s, const body *own, const sphere_at_mesh *m, term_list terms,
                         int i) {
    real3 force = 0;
    for (global const term *one = terms.at; one < terms.at + terms.count; one++) {
        if (one->weight < 0 && nearest_positive(terms, one->way) == i) {
            force += push_of(s, own, m, one) * contact_at(s, m, one).normal;
        }
    }
    return force;
}

INLINE void add_terms(const state *s, body *own, const sphere_at_mesh *m, term_list terms) {
    forget_this_step(s, s->labels[m->place]);
    real share = friction_share(s, own, m, terms);
    for (int i = 0; i < terms.count; i++) {
        int weight = terms.at[i].weight;
        contact c = contact_at(s, m, terms.at + i);
        slot at = {0, 0};
        if (weight > 0) {
            at = inherit(s, own, m, terms, i, &c);
        }
        real3 force =
            add_load(s, own, &c, (contact_share){weight, max(weight, 0) * share, true}, at);
        own->fixed_contacts += weight > 0;
        if (s->now.listing_capacity && weight > 0) {
            list_contact(s, own, &c, force + folded_into(s, own, m, terms, i));
        }
    }
}

// A point in the frame of the wall's surface, from its offset to the mesh. There is one copy of it,
// so that each step's path begins just where the last one's ended.
static __attribute__((noinline)) real3 on_surface(global const real4 *course, real4 orientation,
                                                  real3 offset) {
    return course[COURSE_WALL_ORIGIN].xyz +
           turned(course[COURSE_WALL_AXES], turned(conjugate(orientation), -offset));
}

// A sphere passes through a mesh when its centre crosses a triangle.
INLINE bool has_passed(const state *s, const sphere_at_mesh *m, real3 from, bool near) {
    real stride = with_length(m->centre - from).w;
    if (!near && stride < m->reach) {
        return false;
    }
    descent d;
    begin_descent(&d, m->root);
    for (int t; (t = next_triangle(s, &d, m->centre, stride + m->reach / 1000)) >= 0;) {
        if (member_of(s, t) == m->member && crosses(s->triangles + 3 * t, from, m->centre)) {
            return true;
        }
    }
    return false;
}

// A wall's place is its number.
INLINE void meet_mesh(const state *s, body *own, int place) {
    global const real4 *course = s->courses + COURSE_ROWS * (place - s->now.moving);
    int wall = place - s->now.finite;
    sphere_at_mesh m;
    m.place = place;
    m.root = s->roots[wall].x;
    m.member = s->roots[wall].y;
    m.offset = s->positions[place].xyz - own->sphere.xyz;
    m.centre = on_surface(course, s->orientations[place], m.offset);
    m.to_world = quaternion_product(s->orientations[place], conjugate(course[COURSE_WALL_AXES]));
    m.radius = own->sphere.w;
    m.reach = m.radius + course[COURSE_WALL_ORIGIN].w;
    bool near;
    term_list terms = find_terms(s, &m, &near);
    if (terms.count > 0) {
        add_terms(s, own, &m, terms);
    }
    if (s->now.started) {
        uint number = own->label >> LAP_BITS;
        real3 from = on_surface(course, s->departures[s->now.count + wall],
                                s->departures[place].xyz - s->departures[number].xyz);
        if (has_passed(s, &m, from, near)) {
            fault(s, HALT_PASSED_THROUGH, number, place, 0);
        }
    }
}
