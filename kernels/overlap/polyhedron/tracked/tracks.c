// The upkeep of the groups: no group has a hole in it, so only its last block has idle lanes.
// This is compiled in doubles and in floats.

#include "kernels/overlap/polyhedron/tracked/tracks.h"

#include <stdlib.h>
#include <string.h>

enum { GONE = -1 };

static int32_t *pair_of(const track_group *group, int slot) {
    return &block_head(group, slot / WIDE_LANES)->pair[slot % WIDE_LANES];
}

track_group *tracks_append(track_set *set, track_kind kind, int piercings) {
    int index = TRACK_KINDS * piercings + (int)kind;
    RESERVE(set->groups, set->group_capacity, index + 1);
    set->group_count = index >= set->group_count ? index + 1 : set->group_count;
    set->newest_group = index;
    track_group *group = &set->groups[index];
    if (!group->blocks) {
        group->kind = kind;
        group->piercings = piercings;
        group->block_size = sizeof(track_head) +
                            (size_t)vector_count(kind, piercings) * sizeof(wide_vec3) +
                            (size_t)piercings * sizeof(track_range);
        // With one lane of floats, a block may end between two doubles.
        group->block_size += group->block_size % sizeof(double);
    }
    int blocks = group->count++ / WIDE_LANES + 1;
    if (blocks > group->block_capacity) {
        // Blocks are large, and come in many groups, so they grow without the usual padding.
        int capacity = blocks + blocks / 8 + 1;
        char *larger = allocate((size_t)capacity * group->block_size, 1);
        if (group->blocks) {
            memcpy(larger, group->blocks, (size_t)group->block_capacity * group->block_size);
        }
        free(group->blocks);
        group->blocks = larger;
        group->block_capacity = capacity;
    }
    return group;
}

// Copies one lane of the rows between two offsets in a block. Their values have `size` bytes each.
WIDE_INLINE void copy_lane(const track_group *group, int to_slot, int from_slot, size_t begin,
                           size_t end, size_t size) {
    char *to =
        (char *)block_head(group, to_slot / WIDE_LANES) + (size_t)(to_slot % WIDE_LANES) * size;
    const char *from =
        (char *)block_head(group, from_slot / WIDE_LANES) + (size_t)(from_slot % WIDE_LANES) * size;
    for (size_t row = begin; row < end; row += size * WIDE_LANES) {
        memcpy(to + row, from + row, size);
    }
}

static void move_track(const track_group *group, int to_slot, int from_slot) {
    size_t doubles_end = WIDE_IN_FLOATS
                             ? TRACK_PROOF_END + sizeof(exact_apexes)
                             : group->block_size - (size_t)group->piercings * sizeof(track_range);
    copy_lane(group, to_slot, from_slot, 0, TRACK_PROOF_END, sizeof(float));
    copy_lane(group, to_slot, from_slot, TRACK_PROOF_END, doubles_end, sizeof(double));
    copy_lane(group, to_slot, from_slot, doubles_end, group->block_size, sizeof(float));
}

// An idle lane is still evaluated, so it must name bodies that exist.
static void drop_last(track_group *group) {
    int slot = --group->count;
    track_head *head = block_head(group, slot / WIDE_LANES);
    head->a[slot % WIDE_LANES] = head->b[slot % WIDE_LANES] = 0;
}

void tracks_take_back(track_set *set) {
    drop_last(&set->groups[set->newest_group]);
}

void tracks_lose(track_set *set, int group, int slot, vec3 normal, bool needs_doubles) {
    int32_t *pair = pair_of(&set->groups[group], slot);
    RESERVE(set->lost, set->lost_capacity, set->lost_count + 1);
    set->lost[set->lost_count++] = (lost_track){group, slot, *pair, normal, needs_doubles};
    *pair = GONE;
}

void tracks_remove_lost(track_set *set) {
    for (int k = 0; k < set->lost_count; k++) {
        track_group *group = &set->groups[set->lost[k].group];
        while (group->count > 0 && *pair_of(group, group->count - 1) == GONE) {
            drop_last(group);
        }
        if (set->lost[k].slot < group->count) {
            move_track(group, set->lost[k].slot, group->count - 1);
            drop_last(group);
        }
    }
    set->lost_count = 0;
}

void tracks_follow_list(track_set *set, const pair_list *list) {
    for (int g = 0; g < set->group_count; g++) {
        const track_group *group = &set->groups[g];
        for (int slot = 0; slot < group->count; slot++) {
            track_head *head = block_head(group, slot / WIDE_LANES);
            int lane = slot % WIDE_LANES;
            int place = list->next[head->pair[lane]];
            if (place < 0) {
                tracks_lose(set, g, slot, (vec3){0, 0, 0}, false);
            } else {
                block_set_pair(head, lane, list, place);
            }
        }
    }
    tracks_remove_lost(set);
}

void tracks_clear(track_set *set) {
    for (int g = 0; g < set->group_count; g++) {
        while (set->groups[g].count > 0) {
            drop_last(&set->groups[g]);
        }
    }
}

void tracks_free(track_set *set) {
    for (int g = 0; g < set->group_count; g++) {
        free(set->groups[g].blocks);
    }
    free(set->groups);
    free(set->lost);
}
