// A mesh is nearest to a plane at its corners. The plane is solid behind, so the depth has no
// limit.
#include "kernels/core/wide.h"
#include "kernels/overlap/mesh/meeting.h"

void examine_plane(mesh_meeting *m) {
    vec3 inward = {-m->rotation.x.z, -m->rotation.y.z, -m->rotation.z.z};
    double level = vec3_dot(inward, m->offset) - m->reach;
    for (int first = 0; first < m->a->corner_count; first += WIDE_LANES) {
        const vec3 *corners = m->a->vertices + first;
        wide_vec3 at = wide_row_gather(corners, sizeof(vec3), wide_in_order).vector;
        double depths[WIDE_LANES];
        wide depth = wide_vec3_dot(at, wide_vec3_set(inward)) - level;
        wide_store(depths, depth);
        unsigned near =
            wide_bits(wide_less(wide_set(0), depth)) & wide_first_lanes(m->a->corner_count - first);
        for (; near; near &= near - 1) {
            int lane = __builtin_ctz(near);
            RESERVE(m->parts, m->part_capacity, m->part_count + 1);
            m->parts[m->part_count++] = (mesh_part){
                .on_a = corners[lane],
                .on_b = vec3_add_scaled(corners[lane], m->reach - depths[lane], inward),
                .normal = inward,
                .depth = depths[lane],
            };
        }
    }
}
