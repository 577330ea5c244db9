// agreement SCENE SHAPE INTEGRATOR THREADS all|some, on 8 ranks: takes 200 steps on 1, 2, 3, 4 and
// 8 of them, and prints for each run how it differs from an undivided simulation. `some` has each
// count of ranks take the next decomposition and exchange, and `all` every one. On 3 ranks it
// also stops halfway and resumes, and reports the worse of the two runs.

#include "sim/domain/domain.h"
#include "sim/settle.h"
#include "support/hash.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS = 200 };

static failure error;

static void require(bool ok) {
    if (!ok) {
        fprintf(stderr, "%s\n", error.message);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
}

// A sum over both ends of every contact, so that one that is missing on either side shows.
static uint64_t hash_contacts(const simulation *sim) {
    uint64_t sum = 0;
    const pair_table *table = sim ? simulation_table(sim) : NULL;
    for (int i = 0; table && i < table->list.count; i++) {
        body_pair pair = table->list.pairs[i];
        if (table->now.touched[i] == simulation_stamp(STEPS)) {
            uint64_t a = (uint64_t)sim->bodies.ids[pair.a];
            uint64_t b = (uint64_t)sim->bodies.ids[pair.b];
            sum += hash_word(hash_word(HASH_START, a), b);
            sum += pair.b < sim->bodies.set.moving ? hash_word(hash_word(HASH_START, b), a) : 0;
        }
    }
    return sum;
}

// In radii.
static double farthest_off(const simulation *wanted, const body_store *found) {
    int32_t *indices = body_store_places(found);
    double worst = 0;
    for (int i = 0; i < wanted->bodies.set.moving; i++) {
        const pose *p = &wanted->bodies.set.poses[i];
        vec3 at = image_near(found->set.poses[indices[wanted->bodies.ids[i]]].position, p->position,
                             wanted->boxes.period);
        double off = vec3_length(vec3_sub(at, p->position)) / p->radius;
        worst = off > worst || isnan(off) ? off : worst;
    }
    free(indices);
    return worst;
}

// Half of the steps, and the other half in a new run from the state of the first.
static double off_when_resumed(MPI_Comm comm, const scene_source *source, const domain_recipe *r,
                               const simulation *wanted) {
    domain *d = domain_create(comm, source, r);
    require(domain_start(d, &error) && domain_advance(d, STEPS / 2, &error));
    run_state state = domain_gather_state(d, true);
    domain_destroy(d);
    scene_source halfway;
    source_create(&halfway, &state.scene);
    d = domain_create(comm, &halfway, r);
    require(domain_resume(d, state.memory, &error) && domain_advance(d, STEPS / 2, &error));
    body_store found = domain_gather_bodies(d);
    double off = wanted ? farthest_off(wanted, &found) : 0;
    body_store_free(&found);
    domain_destroy(d);
    source_free(&halfway);
    run_state_free(&state);
    return off;
}

static void compare(MPI_Comm comm, const scene_source *source, const domain_recipe *r,
                    const simulation *wanted) {
    domain *d = domain_create(comm, source, r);
    require(domain_start(d, &error));
    domain_take_tally(d);
    require(domain_advance(d, 1 + d->network.rank, &error) &&
            domain_advance(d, STEPS - d->step, &error));
    uint64_t sums[] = {hash_contacts(d->interior.sim) + hash_contacts(d->border.sim),
                       (uint64_t)domain_take_tally(d).emigrants};
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_UINT64_T, MPI_SUM, comm);
    long contacts = domain_summary(d).contacts;
    body_store found = domain_gather_bodies(d);
    double resumed_off = d->network.ranks == 3 ? off_when_resumed(comm, source, r, wanted) : 0;
    if (wanted) {
        double off = farthest_off(wanted, &found);
        bool same =
            sums[0] == hash_contacts(wanted) && contacts == simulation_summary(wanted).contacts;
        printf(
            "{\"ranks\": %d, \"decomposition\": \"%s\", \"exchange\": \"%s\", \"contacts\": %ld, "
            "\"same_contacts\": %s, \"emigrants\": %ld, \"off\": %.3e}\n",
            d->network.ranks, r->decomposition->info.name, r->exchange->info.name, contacts,
            same ? "true" : "false", (long)sums[1],
            resumed_off <= off || isnan(off) ? off : resumed_off);
    }
    body_store_free(&found);
    domain_destroy(d);
}

static void compare_all(const scene *tile, const recipe *r, const simulation *wanted, bool all) {
    static const int counts[] = {1, 2, 3, 4, 8};
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    int cuts = 1;
    while (decompositions[cuts]) {
        cuts++;
    }
    scene_source source;
    source_create(&source, tile);
    for (int k = 0; k < 5 && (r->threads == 1 || counts[k] <= 2); k++) {
        idle_barrier(MPI_COMM_WORLD);
        MPI_Comm comm;
        MPI_Comm_split(MPI_COMM_WORLD, rank < counts[k], rank, &comm);
        for (int v = 0; rank < counts[k] && v < (all ? 2 * cuts : 1); v++) {
            int turn = all ? v : 2 * (k + (int)tile->kind) + k % 2;
            compare(comm, &source,
                    &(domain_recipe){*r,
                                     (const decomposition_variant *)decompositions[turn / 2 % cuts],
                                     (const exchange_variant *)exchanges[turn % 2]},
                    wanted);
        }
        MPI_Comm_free(&comm);
    }
    source_free(&source);
}

int main(int argc, char **argv) {
    int provided;
    int rank;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    require(argc == 6);
    scene_request request = {.name = argv[1], .shape = *argv[2] ? argv[2] : NULL};
    scene *tile = scene_read(&request, &error);
    scene *whole = scene_read(&request, &error);
    if (!tile || !whole) {
        require(false);
        return 1;
    }
    tile->tiles[0] = tile->tiles[1] = tile->tiles[2] = 1;
    require(scene_settle(tile, 1, NULL, &error));
    memcpy(tile->tiles, whole->tiles, sizeof tile->tiles);

    recipe r = recipe_default(tile->kind, (int)strtol(argv[4], NULL, 10));
    r.integrator =
        (const integrator_variant *)variant_find(INTEGRATOR, argv[3], tile->kind, &error);
    r.options = &(option_list){(option[]){{"border", "0.1"}, {"rebalance", "2"}}, 2};
    simulation *wanted = NULL;
    if (rank == 0) {
        require(scene_settle(whole, 1, NULL, &error));
        wanted = simulation_create(whole, &r);
        require(simulation_start(wanted, &error) && simulation_advance(wanted, STEPS, &error));
    }
    compare_all(tile, &r, wanted, strcmp(argv[5], "all") == 0);
    idle_barrier(MPI_COMM_WORLD);
    simulation_destroy(wanted);
    scene_free(whole);
    scene_free(tile);
    return MPI_Finalize();
}
