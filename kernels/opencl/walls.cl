// Each sphere against the walls. It adds to the loads that `collide` has left.

INLINE void meet_plane(const state *s, body *own, int place) {
    real3 offset = s->positions[place].xyz - own->sphere.xyz;
    real3 inward = s->normals[place - s->now.finite].xyz;
    real depth = own->sphere.w - dot(offset, inward);
    if (depth > 0) {
        contact c = {place, s->labels[place], offset, inward, depth, own->sphere.w};
        add_contact(s, own, &c);
    }
}

INLINE void meet_walls(const state *s, bool meshes) {
    int place = get_global_id(0);
    if (!may_run(s, s->now.finite) || !moves(s, place)) {
        return;
    }
    body own = body_at(s, place);
    for (int wall = s->now.finite; wall < s->now.count; wall++) {
        if (meshes && s->roots[wall - s->now.finite].x >= 0) {
            meet_mesh(s, &own, wall);
        } else {
            meet_plane(s, &own, wall);
        }
    }
    if (own.fixed_contacts) {
        s->forces[place] += (real4)(own.force, 0);
        s->torques[place] += (real4)(own.torque, 0);
    }
    if (s->now.observing) {
        s->visits[place].wall_contacts = own.fixed_contacts;
    }
}

// Planes alone need far fewer registers.
kernel void planes(STATE_PARAMETERS) {
    const state s = STATE;
    meet_walls(&s, false);
}

kernel void planes_and_meshes(STATE_PARAMETERS) {
    const state s = STATE;
    meet_walls(&s, true);
}
