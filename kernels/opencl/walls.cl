// Each sphere against the walls. It adds to the loads that `collide` has left.

INLINE void meet_planes(const state *s, body *own) {
    for (int plane = s->now.finite; plane < s->now.count; plane++) {
        real3 offset = s->positions[plane].xyz - own->sphere.xyz;
        real3 inward = s->normals[plane - s->now.finite].xyz;
        real depth = own->sphere.w - dot(offset, inward);
        if (depth > 0) {
            contact c = {plane, s->labels[plane], offset, inward, depth, own->sphere.w};
            add_contact(s, own, &c);
        }
    }
}

kernel void walls(STATE_PARAMETERS) {
    const state s = STATE;
    int place = get_global_id(0);
    if (!may_run(&s, now.finite) || !moves(&s, place)) {
        return;
    }
    body own = body_at(&s, place);
    meet_planes(&s, &own);
    if (own.fixed_contacts) {
        forces[place] += (real4)(own.force, 0);
        torques[place] += (real4)(own.torque, 0);
    }
    if (now.observing) {
        visits[place].wall_contacts = own.fixed_contacts;
    }
}
