#include "drivers/replay/stage.h"

#include <stdlib.h>
#include <string.h>

void *archive_copy(archive *a, const void *from, int count, size_t size) {
    RESERVE(a->blocks, a->capacity, a->count + 1);
    void *copy = a->blocks[a->count++] = allocate_untouched((size_t)count, size);
    return count > 0 ? memcpy(copy, from, (size_t)count * size) : copy;
}

void archive_free(archive *a) {
    for (int i = 0; i < a->count; i++) {
        free(a->blocks[i]);
    }
    free(a->blocks);
}

const archived_pairs *archive_pairs(archive *a, const simulation *sim, const archived_pairs *last) {
    const pair_list *list = simulation_pairs(sim);
    if (last && last->list.version == list->version) {
        return last;
    }
    archived_pairs copy = last ? *last : (archived_pairs){0};
    copy.list = *list;
    copy.list.pairs = archive_copy(a, list->pairs, list->count, sizeof *list->pairs);
    copy.list.previous = archive_copy(a, list->previous, list->count, sizeof *list->previous);
    copy.list.next =
        archive_copy(a, list->next, simulation_earlier_pair_count(sim), sizeof *list->next);
    if (list->renumbered) {
        const body_store *store = simulation_bodies(sim);
        copy.shapes = archive_copy(a, store->set.shapes, store->set.count, sizeof(shape *));
        copy.ids = archive_copy(a, store->ids, store->set.count, sizeof(int32_t));
    }
    return archive_copy(a, &copy, 1, sizeof copy);
}

void load_share(void *to, const void *from, int count, size_t size, const worker *self) {
    range own = team_share(self, count, MOST_LANES);
    size_t skipped = (size_t)own.begin * size;
    memcpy((char *)to + skipped, (const char *)from + skipped,
           (size_t)(own.end - own.begin) * size);
}
