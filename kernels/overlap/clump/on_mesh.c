#include "kernels/overlap/clump/on_mesh.h"

#include "kernels/contact/clump_sites.h"
#include "kernels/overlap/sphere/on_hull.h"

#include <stdlib.h>

void pair_contacts_add(pair_contacts *found, contact c) {
    RESERVE(found->items, found->capacity, found->count + 1);
    found->items[found->count++] = c;
}

void pair_contacts_emit(pair_contacts *found, int place, contact_stream *out) {
    if (found->count > 0) {
        contacts_add_several(out, place, found->items, found->count);
    }
    found->count = 0;
}

void pair_contacts_free(pair_contacts *found) {
    free(found->items);
    mesh_touches_free(&found->touches);
    contacts_free(&found->of_sphere);
}

sphere_at_mesh member_at_mesh(const sphere_at_mesh *whole, clump_sphere member) {
    sphere_at_mesh s = *whole;
    s.centre = vec3_add(whole->centre, quat_unrotate(whole->to_world, member.centre));
    s.radius = member.radius;
    s.reach = member.radius + (whole->reach - whole->radius);
    return s;
}

void add_member_contacts(pair_contacts *found, const sphere_at_mesh *s, int sphere, vec3 arm) {
    add_mesh_contacts(s, &found->touches, 0, &found->of_sphere);
    for (int i = 0; i < found->of_sphere.count; i++) {
        contact c = contacts_get(&found->of_sphere, i);
        c.arm = vec3_add(arm, c.arm);
        c.site = clump_site(sphere, 0);
        pair_contacts_add(found, c);
    }
    found->of_sphere.count = found->touches.count = 0;
}

void add_member_on_hull(pair_contacts *found, const overlap_job *job, body_pair pair, int sphere,
                        clump_sphere member) {
    const body_set *bodies = job->bodies;
    vec3 offset = vec3_sub(pair_offset(job->pairs, bodies->poses, pair), member.centre);
    contact c = sphere_on_hull(bodies->shapes[pair.b]->hull, bodies->poses[pair.b].orientation,
                               offset, member.radius, job->gap);
    if (c.amount > -job->gap) {
        c.arm = vec3_add(member.centre, c.arm);
        c.site = clump_site(sphere, 0);
        pair_contacts_add(found, c);
    }
}
