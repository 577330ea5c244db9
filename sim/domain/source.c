#include "sim/domain/source.h"

#include <stdlib.h>

void source_create(scene_source *source, const scene *tile) {
    tiling t = tiling_of(tile);
    *source = (scene_source){.tile = tile, .tiling = t, .whole = *tile};
    source->repeated = allocate((size_t)t.repeated_count, sizeof(int));
    int capacity = 0;
    for (int id = 0; id < tile->body_count; id++) {
        if (t.rank[id] >= 0) {
            source->repeated[t.rank[id]] = id;
        }
        int copies = t.rank[id] >= 0 ? t.tile_count : 1;
        for (int copy = 0; tile->bodies[id].fixed && copy < copies; copy++) {
            RESERVE(source->walls, capacity, source->wall_count + 1);
            source->walls[source->wall_count++] = id_in_tile(&t, id, copy);
        }
    }
    scene *whole = &source->whole;
    whole->body_count = t.original_count + (t.tile_count - 1) * t.repeated_count;
    if (tile->share.grains > 0) {
        whole->body_count = tile->share.first_id + tile->share.grains;
    }
    whole->share = (scene_share){0};
    whole->bodies = NULL;
    whole->history = (history_list){.layout = tile->history.layout};
    for (int k = 0; k < 3; k++) {
        if (t.tile_count > 1) {
            whole->high[k] = tile->low[k] + tile->tiles[k] * (tile->high[k] - tile->low[k]);
        }
        whole->tiles[k] = 1;
        source->period[k] = whole->periodic[k] ? whole->high[k] - whole->low[k] : 0;
    }
}

void source_free(scene_source *source) {
    free(source->tiling.rank);
    free(source->repeated);
    free(source->walls);
}

static int tile_of(const tiling *t, int id) {
    return id < t->original_count || t->tile_count == 1
               ? 0
               : 1 + (id - t->original_count) / t->repeated_count;
}

static scene_body shared_grain(const scene *s, int grain) {
    const scene_share *share = &s->share;
    const scene_body *own = s->bodies + share->first_id;
    if (grain >= share->first && grain < share->end) {
        return own[grain - share->first];
    }
    return (scene_body){.shape = share->first_shape + grain % share->shapes,
                        .material = own->material,
                        .orientation = QUAT_IDENTITY};
}

scene_body source_body(const scene_source *source, int id) {
    const scene_share *share = &source->tile->share;
    if (share->grains > 0 && id >= share->first_id) {
        return shared_grain(source->tile, id - share->first_id);
    }
    const tiling *t = &source->tiling;
    if (id < t->original_count) {
        return source->tile->bodies[id];
    }
    int original = source->repeated[(id - t->original_count) % t->repeated_count];
    return body_in_tile(source->tile, t, original, tile_of(t, id));
}

scene_body *source_bodies(const scene_source *source, int count) {
    scene_body *bodies = allocate((size_t)count, sizeof *bodies);
    for (int id = 0; id < count; id++) {
        bodies[id] = source_body(source, id);
    }
    return bodies;
}

// The record that the copy of its a in this tile holds. It changes the one that it is given.
static void add_record(const scene_source *source, history_record *record, int tile, int first,
                       int end, migration_buffer *share) {
    int a = id_in_tile(&source->tiling, record->a, tile);
    if (a < first || a >= end || source->tile->bodies[record->a].fixed) {
        return;
    }
    history_into_tile(&source->tiling, record, tile);
    const double *period = source->period;
    const int8_t *periods = record->periods;
    vec3 shift = {periods[0] * period[0], periods[1] * period[1], periods[2] * period[2]};
    vec3 direct =
        vec3_sub(source_body(source, record->b).position, source_body(source, a).position);
    history_add_with_offset(&share->history, record, a, record->b, vec3_add(direct, shift));
}

static void add_history(const scene_source *source, int tile, int first, int end,
                        migration_buffer *share) {
    for (int swapped = 0; swapped < 2; swapped++) {
        history_list history = history_copy(&source->tile->history);
        for (int i = 0; i < history.count; i++) {
            if (swapped) {
                history_swap_bodies(history.layout, history_at(&history, i));
            }
            add_record(source, history_at(&history, i), tile, first, end, share);
        }
        history_free(&history);
    }
}

migration_buffer source_share(const scene_source *source, int rank, int ranks, int values) {
    int first = (int)((int64_t)source->whole.body_count * rank / ranks);
    int end = (int)((int64_t)source->whole.body_count * (rank + 1) / ranks);
    const scene_share *generated = &source->tile->share;
    if (generated->grains > 0) {
        first = rank == 0 ? 0 : generated->first_id + generated->first;
        end = generated->first_id + generated->end;
    }
    migration_buffer share = {.values = values,
                              .history.layout = with_offsets(source->whole.history.layout)};
    share.bodies = allocate((size_t)(end - first), buffer_body_size(&share));
    for (int id = first; id < end; id++) {
        scene_body body = source_body(source, id);
        if (!body.fixed) {
            migrating_body *t = buffer_body(&share, share.count++);
            t->id = id;
            t->state = (body_state){{.position = body.position, .orientation = body.orientation},
                                    {.velocity = body.velocity, .spin = body.spin}};
        }
    }
    const tiling *t = &source->tiling;
    for (int tile = tile_of(t, first); first < end && tile <= tile_of(t, end - 1); tile++) {
        add_history(source, tile, first, end, &share);
    }
    return share;
}
