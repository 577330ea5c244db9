// One rank's share of a simulation that is divided among MPI ranks. docs/mpi.md has the method.
//
// Every rank makes the same calls. A failure may be one rank's alone, while the others wait for it,
// so the caller must then abort the job.
#pragma once

#include "sim/backend.h"
#include "sim/domain/part.h"
#include "sim/domain/variants.h"

typedef struct {
    recipe recipe;
    const decomposition_variant *decomposition;
    const exchange_variant *exchange;
} domain_recipe;

// Who is sent which bodies in each step, until the ghosts are chosen again.
typedef struct {
    send_ranges sends, receives;
    int32_t *sent_ids, *sent_indices; // the indices are the interior's
    int sent_count, ghost_count;
    body_state *outgoing, *incoming;
    MPI_Request *requests;
    int32_t *originals; // the interior's index of each moving body of the border
    vec3 *chosen_at;    // the positions when the ghosts were chosen, in the order of `by_id`
    double allowance;   // how far they may go from there
    double reserve;     // the part of it that is kept for the step in which the ranks vote
} halo;

// What a rank wants all ranks to do in the next step. The greatest vote wins.
enum { GO_ON, REBUILD_PAIRS, CHOOSE_GHOSTS };

typedef enum { COMPUTING, EXCHANGING, WAITING, MIGRATING, ACTIVITIES } activity;

// Sums over the steps since `domain_take_tally`.
typedef struct {
    double seconds[ACTIVITIES];
    int64_t counts[FAMILIES][MOST_COUNTS];
    int64_t bodies, ghosts, neighbours;
    int64_t pairs, contacts, border_pairs, border_contacts; // the first two are the interior's
    int64_t rebuilds, ghost_choices, migrations, emigrants;
    int64_t messages, bytes;
} rank_tally;

typedef struct {
    communicator network;
    MPI_Datatype state_type;
    const scene_source *source;
    domain_recipe recipe;
    part interior, border;
    halo halo;
    long step;

    // The vote is a non-blocking reduction, which has a whole step to complete.
    MPI_Request *vote_request;
    int own_vote, any_vote;
    long next_look; // the step in which to see how much of the skin is left
    int choices_since_migration;

    rank_tally tally;
    long rare_work[RARE_KINDS]; // since the start, but for that of the present interior
    double retired_work;        // of `energy_terms`, in the parts that are gone
    double lap;                 // when the present activity began

    // For the caller to set.
    stage_clock *clocks; // one for each thread, or NULL
    bool keep_contacts, keeps_energy;
    worker_watch watch;
    void *watch_context;
} domain;

// The source and the options must outlive it. It has no bodies until it is started.
domain *domain_create(MPI_Comm comm, const scene_source *source, const domain_recipe *r);
void domain_destroy(domain *d);

// Divides the bodies, and finds the contacts and the loads of the scene as it is given.
bool domain_start(domain *d, failure *error);

// Instead of that, takes the scene's history as it is, and the loads and the integrator's memory
// from `memory`, which has all bodies as in body_memory.h. The source must be a whole scene.
bool domain_resume(domain *d, const double *memory, failure *error);

// The ranks may divide the steps among calls each in its own way.
bool domain_advance(domain *d, long steps, failure *error);

// The sums since the last call.
rank_tally domain_take_tally(domain *d);

// As in rare_work.h. Every rank calls them, and gets the greatest of the ranks' cycles.
rare_cycles domain_cycles(const domain *d);
void domain_hasten(domain *d, rare_kind kind);

// Of all ranks, on every rank. The hash is a sum over the moving bodies, so it is not comparable
// with that of an undivided simulation.
summary domain_summary(const domain *d);

// Likewise. It must have `keeps_energy`.
energy_terms domain_energy(const domain *d);

// Every rank's items on rank 0, and none on the others. The caller frees them.
void *domain_gather(domain *d, const void *items, int count, size_t size, int *gathered);

// On rank 0, the ids, shapes, poses and motions of all bodies; on the others, of none. The caller
// frees it with `body_store_free`.
body_store domain_gather_bodies(domain *d);

// The whole state on rank 0, or `everywhere`; else one without bodies.
run_state domain_gather_state(domain *d, bool everywhere);
