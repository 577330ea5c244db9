// From parts to contacts. The deepest part leads a contact, and takes in the parts that press the
// same way. Together they get the force of the leader's depth alone, so the force does not grow
// with the number of triangles or corners that touch. That force is shared among the parts, the
// deeper ones getting more: on a single point, a flat face would rock for ever.
#include "kernels/overlap/mesh/meeting.h"

#include <stdlib.h>

enum { DROPPED = -1, FEW_PARTS = 16 };

static int compare_points(vec3 p, vec3 q) {
    for (int k = 0; k < 3; k++) {
        double difference = vec3_component(p, k) - vec3_component(q, k);
        if (difference != 0) {
            return difference < 0 ? -1 : 1;
        }
    }
    return 0;
}

// Deepest first. The order is total, so it does not depend on the order of the search.
static int compare_parts(const void *first, const void *second) {
    const mesh_part *p = first;
    const mesh_part *q = second;
    if (p->depth != q->depth) {
        return p->depth > q->depth ? -1 : 1;
    }
    int order = compare_points(p->on_a, q->on_a);
    order = order ? order : compare_points(p->on_b, q->on_b);
    return order ? order : (p->corner > q->corner) - (p->corner < q->corner);
}

static void sort_parts(mesh_part *parts, int count) {
    if (count > FEW_PARTS) {
        qsort(parts, (size_t)count, sizeof *parts, compare_parts);
        return;
    }
    for (int i = 1; i < count; i++) {
        mesh_part own = parts[i];
        int j = i;
        for (; j > 0 && compare_parts(&own, &parts[j - 1]) < 0; j--) {
            parts[j] = parts[j - 1];
        }
        parts[j] = own;
    }
}

// Whether both of a part's points lie behind the leader's, as all do on convex bodies.
static bool lies_behind(const mesh_part *part, const mesh_part *leader, double slack) {
    return vec3_dot(vec3_sub(part->on_a, leader->on_a), leader->normal) <= slack &&
           vec3_dot(vec3_sub(part->on_b, leader->on_b), leader->normal) >= -slack;
}

// A corner has a nearest point on each triangle near it. Most are only the way to a nearer one.
static bool is_hidden(const mesh_meeting *m, int i) {
    const mesh_part *part = &m->parts[i];
    for (int j = 0; part->corner != NO_CORNER && j < i; j++) {
        if (m->parts[j].corner == part->corner && lies_behind(part, &m->parts[j], m->tolerance)) {
            return true;
        }
    }
    return false;
}

// The part itself, if it joins no other. It keeps its own normal unless that says nothing new.
static int choose_leader(mesh_meeting *m, int i) {
    mesh_part *part = &m->parts[i];
    for (int j = 0; j < i; j++) {
        const mesh_part *leader = &m->parts[j];
        if (leader->leader != j) {
            continue;
        }
        if (lies_behind(part, leader, m->tolerance)) {
            part->normal = leader->normal;
            return j;
        }
        // The slack is what a turn of 15 degrees makes of the gap.
        if (vec3_dot(part->normal, leader->normal) > SAME_CONTACT_COSINE ||
            lies_behind(part, leader, (1 - SAME_CONTACT_COSINE) * m->reach)) {
            return j;
        }
    }
    return i;
}

static vec3 middle_of(const mesh_part *part) {
    return vec3_scale(0.5, vec3_add(part->on_a, part->on_b));
}

// Where a corner meets a corner, each body reports the place, and so do their creases.
static bool is_repeat(const mesh_meeting *m, int i, int leader) {
    const mesh_part *part = &m->parts[i];
    double close = lesser(m->reach, 0.05 * m->size);
    for (int j = leader; j < i; j++) {
        const mesh_part *other = &m->parts[j];
        vec3 apart = vec3_sub(middle_of(part), middle_of(other));
        if (other->leader == leader && vec3_dot(apart, apart) < close * close) {
            return true;
        }
    }
    return false;
}

static double weight_of(const mesh_part *part, const mesh_part *leader) {
    double share = part->depth / leader->depth;
    return share * share;
}

int meeting_merge(mesh_meeting *m) {
    mesh_part *parts = m->parts;
    sort_parts(parts, m->part_count);
    for (int i = 0; i < m->part_count; i++) {
        int leader = is_hidden(m, i) ? DROPPED : choose_leader(m, i);
        parts[i].leader = leader == DROPPED || is_repeat(m, i, leader) ? DROPPED : leader;
        if (parts[i].leader != DROPPED) {
            parts[leader].weight += weight_of(&parts[i], &parts[leader]);
        }
    }
    RESERVE(m->contacts, m->contact_capacity, m->part_count);
    int count = 0;
    for (int i = 0; i < m->part_count; i++) {
        if (parts[i].leader != DROPPED) {
            const mesh_part *leader = &parts[parts[i].leader];
            m->contacts[count++] = (contact){leader->depth, middle_of(&parts[i]), parts[i].normal,
                                             weight_of(&parts[i], leader) / leader->weight};
        }
    }
    return count;
}
