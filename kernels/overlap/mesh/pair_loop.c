#include "kernels/overlap/mesh/meeting.h"

static void deliver(mesh_meeting *m, const overlap_job *job, int place) {
    if (m->b && meeting_resolve_crossing(m)) {
        job->counts[COUNT_CROSSINGS]++;
    }
    int count = meeting_merge(m);
    mat3 to_world = mat3_from_quat(job->bodies->poses[job->pairs->pairs[place].a].orientation);
    for (contact *c = m->contacts; c < m->contacts + count; c++) {
        c->arm = mat3_apply(to_world, c->arm);
        c->normal = mat3_apply(to_world, c->normal);
    }
    contacts_add_several(job->contacts, place, m->contacts, count);
}

void mesh_find_contacts(mesh_search search, void *state, const overlap_job *job,
                        const worker *self) {
    mesh_meeting *m = &((mesh_team *)state)->meetings[self->thread];
    OMP(for schedule(runtime) nowait)
    for (int place = 0; place < job->pairs->count; place++) {
        if (!meeting_begin(m, job, job->pairs->pairs[place])) {
            continue;
        }
        if (m->b) {
            search(state, m, place, job->counts);
        } else {
            examine_plane(m);
        }
        if (m->part_count + m->cut_count > 0) {
            deliver(m, job, place);
        }
    }
}
