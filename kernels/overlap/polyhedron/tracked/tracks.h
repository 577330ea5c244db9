// Tracks: the remembered contact lines of touching pairs, one in each SIMD lane.
//
// A track holds, for each piercing in order round the line, the edge and the face that make it, in
// their own bodies' frames. It also holds a proof of how far the pair may move before the line can
// pass through other edges and faces. docs/tracked.md derives both.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/polyhedron/sign_masks.h"

// Longer lines are rare, and not worth a group of their own; sign masks find them on every step.
enum { MOST_PIERCINGS = 48 };

// Each struct has its doubles first and its 4-byte values after them, so that one loop moves a
// lane.

typedef struct {
    // A point of each body's surface near the contact. Everything else is relative to these.
    wide_vec3 apex_a, apex_b;
    // The track holds while |offset - now|^2 + lever |turn - now|^2 < allowance, where the offset
    // runs from apex to apex and the turn is b's orientation, both as a sees them.
    float offset[3][WIDE_LANES], turn[4][WIDE_LANES];
    float lever[WIDE_LANES], allowance[WIDE_LANES];
    int32_t pair[WIDE_LANES], a[WIDE_LANES], b[WIDE_LANES], image[WIDE_LANES];
} track_head;

// One of the two unit vectors is the edge's direction, and the other the face's normal. An edge of
// a points out of b and an edge of b points into a, so the sign of their product tells which.
typedef struct {
    wide_vec3 of_a, of_b;
    float low[WIDE_LANES], high[WIDE_LANES]; // how far along the edge the piercing may lie
} track_piercing;

// In most contacts all the edges and faces of a body meet in its apex: the overlap is two cones on
// the contact line. Other tracks have a point on each edge and face too, and the constant rest of
// each body's part of the overlap.
typedef struct {
    wide_vec3 on_a, on_b;
} track_spine;

typedef struct {
    wide volume_a, volume_b;      // times 6
    wide_vec3 moment_a, moment_b; // times 24
} track_caps;

// The tracks with one number of piercings, as blocks of WIDE_LANES. A block is a head and the
// piercings, and then, unless the group is of cones, the caps and the spine.
typedef struct {
    int piercings;
    bool cones;
    size_t block_size;
    char *blocks;
    int count, block_capacity;
} track_group;

static inline track_head *block_head(const track_group *group, int block) {
    return (void *)(group->blocks + (size_t)block * group->block_size);
}

static inline track_piercing *block_piercings(track_head *head) {
    return (void *)(head + 1);
}

static inline track_caps *block_caps(track_head *head, int piercings) {
    return (void *)(block_piercings(head) + piercings);
}

static inline track_spine *block_spine(track_head *head, int piercings) {
    return (void *)(block_caps(head, piercings) + 1);
}

typedef struct {
    int32_t group, slot, pair;
} lost_track;

typedef struct {
    track_group *groups; // at 2 * piercings + cones
    int group_count, group_capacity;
    lost_track *lost; // those that are to be removed
    int lost_count, lost_capacity;
} track_set;

// A new last lane in the group, whose slot is then its count less 1.
track_group *tracks_append(track_set *set, int piercings, bool cones);

// Marks a track for `tracks_remove_lost`.
void tracks_lose(track_set *set, int group, int slot);
void tracks_remove_lost(track_set *set);

// Gives each track its pair's new place after a change of the list, and removes those that are
// gone.
void tracks_follow_list(track_set *set, const pair_list *list);

void tracks_clear(track_set *set);
void tracks_free(track_set *set);

// Remembers the overlap that sign masks have just found. Returns false, and stores nothing, unless
// its contact line is one loop.
bool tracks_record(track_set *set, const pair_frame *frame, const overlap_outline *outline,
                   const pair_list *list, int place);

// Emits the contact of every track that still holds, and marks the others as lost. Returns how many
// held. The order of work changes no result.
int tracks_evaluate(track_set *set, const overlap_job *job, bool backwards);
