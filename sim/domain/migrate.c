// Bodies change rank with their integrator's memory and their contacts' history.

#include "sim/domain/private.h"

#include <stdlib.h>

static migration_buffer pack_bodies(domain *d, long step) {
    migration_buffer own = {.count = own_count(d),
                            .values = d->recipe.recipe.integrator->values,
                            .history.layout = with_offsets(d->source->whole.history.layout)};
    own.bodies = allocate_untouched((size_t)own.count, buffer_body_size(&own));
    for (int i = 0; i < own.count; i++) {
        part_load_body(&d->interior, i, &own, i);
    }
    part_load_history(&d->interior, step - 1, &own);
    part_load_history(&d->border, step - 1, &own);
    retire_part(d, &d->interior);
    retire_part(d, &d->border);
    return own;
}

// For each record of history, the migrating body that holds it.
static int *find_holders(const migration_buffer *own) {
    indexed_id *by_id = allocate_untouched((size_t)own->count, sizeof *by_id);
    for (int i = 0; i < own->count; i++) {
        by_id[i] = (indexed_id){(int32_t)buffer_body(own, i)->id, i};
    }
    sort_by_id(by_id, own->count);
    int *holders = allocate_untouched((size_t)own->history.count, sizeof *holders);
    for (int i = 0; i < own->history.count; i++) {
        holders[i] = index_of_id(by_id, own->count, history_at(&own->history, i)->a);
    }
    free(by_id);
    return holders;
}

// A body is one unit of work, and so is a contact, which its two bodies share.
static bool choose_owners(domain *d, const migration_buffer *own, const int *holders, int *owners,
                          failure *error) {
    int32_t *ids = allocate((size_t)own->count, sizeof *ids);
    vec3 *centres = allocate((size_t)own->count, sizeof *centres);
    float *work = allocate((size_t)own->count, sizeof *work);
    for (int i = 0; i < own->count; i++) {
        const migrating_body *t = buffer_body(own, i);
        ids[i] = (int32_t)t->id;
        centres[i] = wrapped(&d->source->whole, t->state.pose.position);
        work[i] = 1;
    }
    for (int i = 0; i < own->history.count; i++) {
        work[holders[i]] +=
            source_body(d->source, history_at(&own->history, i)->b).fixed ? 1 : 0.5F;
    }
    decomposition_job job = {
        &d->network, own->count, d->source->whole.kind == SHAPE_POLYGON ? 2 : 3, ids, centres,
        work,        NULL};
    job.owners = owners;
    bool divided = d->recipe.decomposition->divide(&job, error);
    free(work);
    free(centres);
    free(ids);
    return divided;
}

static bool send_to_owners(domain *d, migration_buffer *own, failure *error) {
    int *holders = find_holders(own);
    int *owners = allocate((size_t)own->count, sizeof *owners);
    bool divided = choose_owners(d, own, holders, owners, error);
    if (divided) {
        for (int i = 0; i < own->count; i++) {
            d->tally.emigrants += owners[i] != d->network.rank;
        }
        for (int i = 0; i < own->history.count; i++) {
            holders[i] = owners[holders[i]];
        }
        migration_buffer old = *own;
        own->bodies = deliver_to_ranks(&d->network, old.bodies, owners, old.count,
                                       buffer_body_size(&old), &own->count, NULL);
        free(old.bodies);
        history_list *history = &own->history;
        history->records =
            deliver_to_ranks(&d->network, old.history.records, holders, old.history.count,
                             history_record_size(history->layout), &history->count, NULL);
        history->capacity = history->count;
        history_free(&old.history);
    }
    free(owners);
    free(holders);
    return divided;
}

// It frees the buffer.
static bool divide(domain *d, migration_buffer own, long step, failure *error) {
    bool divided = d->network.ranks == 1 || send_to_owners(d, &own, error);
    if (divided) {
        part_create_interior(&d->interior, d->source, &d->recipe.recipe, &own, step);
        choose_ghosts(d, &own, step);
        d->choices_since_migration = 0;
        d->tally.migrations++;
    }
    free(own.bodies);
    history_free(&own.history);
    return divided;
}

bool divide_scene(domain *d, bool resumed, failure *error) {
    migration_buffer own = source_share(d->source, d->network.rank, d->network.ranks,
                                        d->recipe.recipe.integrator->values);
    own.resumed = resumed;
    return divide(d, own, 0, error);
}

bool migrate(domain *d, long step, failure *error) {
    return divide(d, pack_bodies(d, step), step, error);
}
