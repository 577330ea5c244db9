#include "kernels/overlap/mesh/meeting.h"

#include <stdlib.h>

void *mesh_team_create(size_t size, int threads) {
    mesh_team *team = allocate(1, size);
    *team = (mesh_team){allocate((size_t)threads, sizeof(mesh_meeting)), threads};
    return team;
}

void mesh_team_destroy(void *state) {
    mesh_team *team = state;
    for (int t = 0; t < team->threads; t++) {
        free(team->meetings[t].parts);
        free(team->meetings[t].cuts);
        free(team->meetings[t].contacts);
    }
    free(team->meetings);
    free(team);
}

bool meeting_begin(mesh_meeting *m, const overlap_job *job, body_pair pair) {
    const pose *a = &job->bodies->poses[pair.a];
    const pose *b = &job->bodies->poses[pair.b];
    bool plane = job->bodies->shapes[pair.b]->kind == SHAPE_PLANE;
    vec3 offset = pair_offset(job->pairs, job->bodies->poses, pair);
    double radii = a->radius + b->radius;
    if (plane ? -quat_unrotate(b->orientation, offset).z > a->radius
              : vec3_dot(offset, offset) > radii * radii) {
        return false;
    }
    m->a = mesh_of(job->bodies->shapes[pair.a]);
    m->b = plane ? NULL : mesh_of(job->bodies->shapes[pair.b]);
    m->turn = quat_multiply(quat_conjugate(a->orientation), b->orientation);
    m->rotation = mat3_from_quat(m->turn);
    m->offset = quat_unrotate(a->orientation, offset);
    m->b_fixed = pair.b >= job->bodies->moving + job->bodies->ghosts;
    m->reach = m->a->margin + (plane ? 0 : m->b->margin);
    m->b_is_smaller = !plane && b->radius < a->radius;
    m->size = m->b_is_smaller ? b->radius : a->radius;
    m->tolerance = 1e-9 * m->size + 1e-13 * radii;
    m->part_count = m->cut_count = 0;
    return true;
}

void meeting_add_part(mesh_meeting *m, vec3 on_a, vec3 on_b, vec3 across, int32_t corner) {
    vec3 gap = vec3_sub(on_b, on_a);
    double distance = vec3_length(gap);
    if (!(distance < m->reach)) {
        return;
    }
    bool coincide = distance <= m->tolerance;
    RESERVE(m->parts, m->part_capacity, m->part_count + 1);
    m->parts[m->part_count++] = (mesh_part){
        .on_a = on_a,
        .on_b = on_b,
        .normal = coincide ? across : vec3_scale(1 / distance, gap),
        .depth = coincide ? m->reach : m->reach - distance,
        .corner = corner,
    };
}
