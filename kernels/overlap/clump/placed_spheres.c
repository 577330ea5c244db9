#include "kernels/overlap/clump/placed_spheres.h"

#include "kernels/core/wide.h"
#include "kernels/model.h"

#include <stdlib.h>
#include <string.h>

// As shares of the mean radius. The widest outlasts the pair list, at that one's default skin.
static const double LEAST_SKIN = 0.04;
static const double WIDEST_SKIN = 0.16;

placed_spheres placed_spheres_create(int threads) {
    return (placed_spheres){.of_thread = allocate((size_t)threads, sizeof(placing_thread))};
}

void placed_spheres_free(placed_spheres *placed) {
    free(placed->spheres);
    free(placed->first);
    free(placed->listing_poses);
    free(placed->of_thread);
}

static void number_spheres(placed_spheres *placed, const body_set *bodies) {
    RESERVE(placed->first, placed->first_capacity, bodies->count + 1);
    RESERVE(placed->listing_poses, placed->pose_capacity, bodies->count);
    double radii = 0;
    for (int i = 0; i < bodies->count; i++) {
        const shape *form = bodies->shapes[i];
        int own = form->kind == SHAPE_CLUMP ? clump_of(form)->count : form->kind == SHAPE_PLANE;
        placed->first[i + 1] = placed->first[i] + own;
        radii += i < bodies->moving ? bodies->poses[i].radius : 0;
    }
    RESERVE(placed->spheres, placed->sphere_capacity, placed->first[bodies->count]);
    placed->mean_radius = radii / greater(bodies->moving, 1);
}

// A vector of clumps at a time. Lanes that have run out of bodies or of spheres repeat their last.
static void turn_clumps(const placed_spheres *placed, const body_set *bodies, range clumps) {
    for (int i = clumps.begin; i < clumps.end; i += WIDE_LANES) {
        int32_t body[WIDE_LANES];
        const clump *of_lane[WIDE_LANES];
        int most = 0;
        for (int k = 0; k < WIDE_LANES; k++) {
            body[k] = i + k < clumps.end ? i + k : clumps.end - 1;
            of_lane[k] = clump_of(bodies->shapes[body[k]]);
            most = of_lane[k]->count > most ? of_lane[k]->count : most;
        }
        wide_mat3 turn =
            wide_mat3_from_quat(wide_quat_gather(&bodies->poses->orientation, sizeof(pose), body));
        for (int j = 0; j < most; j++) {
            clump_sphere own[WIDE_LANES];
            int32_t index[WIDE_LANES];
#pragma GCC unroll 8
            for (int k = 0; k < WIDE_LANES; k++) {
                int sphere = j < of_lane[k]->count ? j : of_lane[k]->count - 1;
                own[k] = of_lane[k]->spheres[sphere];
                index[k] = placed->first[body[k]] + sphere;
            }
            wide_row row = wide_row_gather(own, sizeof *own, wide_in_order);
            row.vector = wide_mat3_apply(turn, row.vector);
            wide_row_scatter(placed->spheres, sizeof(clump_sphere), index, row);
        }
    }
}

// Clumps follow each other in long runs, between which lie a few walls.
static void place_share(const placed_spheres *placed, const body_set *bodies, range share) {
    int begin = share.begin;
    for (int i = begin > bodies->moving ? begin : bodies->moving; i < share.end; i++) {
        shape_kind kind = bodies->shapes[i]->kind;
        if (kind == SHAPE_PLANE) {
            vec3 inward = quat_rotate(bodies->poses[i].orientation, (vec3){0, 0, -1});
            placed->spheres[placed->first[i]] = (clump_sphere){inward, 0};
        }
        if (kind != SHAPE_CLUMP) {
            turn_clumps(placed, bodies, (range){begin, i});
            begin = i + 1;
        }
    }
    turn_clumps(placed, bodies, (range){begin, share.end});
}

// Listing costs about as much as a step would gain by a skin of one radius, and a list lasts for a
// number of steps that grows as its skin. The sum is least where that number times the share is 1.
// A list that was cut short tells only that the skin may be too wide.
static void choose_skin(placing_thread *own, bool cut_short) {
    double best = lesser(sqrt(own->skin_share / own->steps), WIDEST_SKIN);
    own->skin_share = greater(cut_short ? lesser(best, own->skin_share) : best, LEAST_SKIN);
    own->steps = 0;
}

bool place_spheres(placed_spheres *placed, const body_set *bodies, int64_t version,
                   const worker *self) {
    placing_thread *own = &placed->of_thread[self->thread];
    bool is_new = own->version != version;
    if (is_new) {
        if (self->thread == 0) {
            number_spheres(placed, bodies);
        }
        own->version = version;
        team_barrier(self);
    }
    range share = team_share(self, bodies->count, MOST_LANES);
    place_share(placed, bodies, share);
    own->skin_exceeded = is_new || any_exceeds_skin(bodies->poses, placed->listing_poses, share,
                                                    sphere_skin(placed, self) / 2);
    team_barrier(self);
    bool exceeded = false;
    for (int t = 0; t < self->threads; t++) {
        exceeded |= placed->of_thread[t].skin_exceeded;
    }
    own->steps += own->steps < INT32_MAX;
    if (exceeded) {
        choose_skin(own, is_new);
        memcpy(placed->listing_poses + share.begin, bodies->poses + share.begin,
               (size_t)(share.end - share.begin) * sizeof(pose));
    }
    return exceeded;
}
