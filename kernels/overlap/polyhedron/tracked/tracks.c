// The upkeep of the groups: no group has a hole in it, so only its last block has idle lanes.

#include "kernels/overlap/polyhedron/tracked/tracks.h"

#include <stdlib.h>
#include <string.h>

enum { GONE = -1 };

static int32_t *pair_of(const track_group *group, int slot) {
    return &block_head(group, slot / WIDE_LANES)->pair[slot % WIDE_LANES];
}

track_group *tracks_append(track_set *set, int piercings, bool cones) {
    int index = 2 * piercings + cones;
    RESERVE(set->groups, set->group_capacity, index + 1);
    set->group_count = index >= set->group_count ? index + 1 : set->group_count;
    track_group *group = &set->groups[index];
    if (!group->blocks) {
        size_t n = (size_t)piercings;
        group->piercings = piercings;
        group->cones = cones;
        group->block_size = sizeof(track_head) + n * sizeof(track_piercing) +
                            (cones ? 0 : sizeof(track_caps) + n * sizeof(track_spine));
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

// Copies one lane of `bytes` of rows, whose values have `size` bytes each.
WIDE_INLINE void copy_lane(void *to, int to_lane, const void *from, int from_lane, size_t bytes,
                           size_t size) {
    for (size_t row = 0; row < bytes; row += size * WIDE_LANES) {
        memcpy((char *)to + row + (size_t)to_lane * size,
               (const char *)from + row + (size_t)from_lane * size, size);
    }
}

static void move_track(const track_group *group, int to_slot, int from_slot) {
    track_head *to = block_head(group, to_slot / WIDE_LANES);
    track_head *from = block_head(group, from_slot / WIDE_LANES);
    int i = to_slot % WIDE_LANES;
    int j = from_slot % WIDE_LANES;
    int n = group->piercings;
    size_t doubles = offsetof(track_head, offset);
    size_t words = offsetof(track_head, image) + sizeof to->image - doubles;
    copy_lane(to, i, from, j, doubles, sizeof(double));
    copy_lane((char *)to + doubles, i, (char *)from + doubles, j, words, sizeof(float));
    for (int k = 0; k < n; k++) {
        track_piercing *p = block_piercings(to) + k;
        const track_piercing *q = block_piercings(from) + k;
        copy_lane(p, i, q, j, offsetof(track_piercing, low), sizeof(double));
        p->low[i] = q->low[j];
        p->high[i] = q->high[j];
    }
    if (!group->cones) {
        copy_lane(block_caps(to, n), i, block_caps(from, n), j,
                  sizeof(track_caps) + (size_t)n * sizeof(track_spine), sizeof(double));
    }
}

// An idle lane is still evaluated, so it must name bodies that exist.
static void drop_last(track_group *group) {
    int slot = --group->count;
    track_head *head = block_head(group, slot / WIDE_LANES);
    head->a[slot % WIDE_LANES] = head->b[slot % WIDE_LANES] = 0;
}

void tracks_lose(track_set *set, int group, int slot) {
    int32_t *pair = pair_of(&set->groups[group], slot);
    RESERVE(set->lost, set->lost_capacity, set->lost_count + 1);
    set->lost[set->lost_count++] = (lost_track){group, slot, *pair};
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
                tracks_lose(set, g, slot);
                continue;
            }
            head->pair[lane] = place;
            head->a[lane] = list->pairs[place].a;
            head->b[lane] = list->pairs[place].b;
            head->image[lane] = list->pairs[place].image;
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
