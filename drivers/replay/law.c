// The frames are those of the scene's own law. Along them, the plain form of the law that is
// measured builds up its history, so every frame starts from the history that is right for it.
#include "drivers/replay/stage.h"
#include "drivers/verify/history.h"

#include <stdlib.h>

typedef struct {
    body_set bodies;
    const archived_pairs *pairs;
    contact_stream contacts;
    history_list before;
    double dt, lag;
} frame_input;

typedef struct {
    alignas(CACHE_LINE) contact_stream contacts;
    force_job job;
    multi_point_scratch scratch;
} thread_part;

typedef struct {
    int threads;
    bool multi_point;
    prepared_law law;
    const overlap_variant *finder;
    void *finder_state;
    archive archive;
    frame_input *frames;
    int count, capacity;
    history_list next; // the history that the last frame leaves
    body_set bodies;
    own_force_job own;
    thread_part *parts;
} replayed;

static void *create(const scene *s, const recipe *r) {
    replayed *stage = allocate(1, sizeof *stage);
    size_t count = (size_t)s->body_count;
    *stage = (replayed){.threads = r->threads,
                        .multi_point = scene_has_multi_point_pairs(s),
                        .law = prepare_other_law(s, r->law, r->options),
                        .finder = recipe_default(s->kind, 1).overlap,
                        .bodies = {.poses = allocate_untouched(count, sizeof(pose)),
                                   .motions = allocate_untouched(count, sizeof(motion))},
                        .parts = allocate((size_t)r->threads, sizeof(thread_part))};
    stage->finder_state = stage->finder->create(NULL, 1);
    stage->next = r->law == s->law ? history_at_start(s)
                                   : (history_list){with_offsets(stage->law.settings.history)};
    return stage;
}

static force_job job_of(const replayed *stage, const frame_input *frame, const body_set *bodies) {
    force_job job = force_job_of(&stage->law, bodies);
    job.pairs = &frame->pairs->list;
    job.dt = frame->dt;
    job.lag = frame->lag;
    job.now = simulation_stamp(frame - stage->frames);
    return job;
}

// The law may need moments or gaps that the scene's own did not.
static void find_contacts(const worker *self, void *opaque) {
    replayed *stage = opaque;
    frame_input *frame = &stage->frames[stage->count - 1];
    int64_t counts[MOST_COUNTS] = {0};
    overlap_job job = {&frame->bodies, &frame->pairs->list, &frame->contacts, counts,
                       stage->law.gap};
    stage->finder->find_contacts(stage->finder_state, &job, self);
}

static void capture(void *opaque, const simulation *sim) {
    replayed *stage = opaque;
    const body_set *bodies = &simulation_bodies(sim)->set;
    archive *a = &stage->archive;
    RESERVE(stage->frames, stage->capacity, stage->count + 1);
    frame_input *frame = &stage->frames[stage->count++];
    *frame =
        (frame_input){.bodies = *bodies,
                      .pairs = archive_pairs(a, sim, stage->count > 1 ? frame[-1].pairs : NULL),
                      .contacts.with_moments = stage->law.settings.variant->needs_moment,
                      .before = stage->next,
                      .dt = simulation_force_job(sim)->dt,
                      .lag = simulation_force_job(sim)->lag};
    frame->bodies.poses = archive_copy(a, bodies->poses, bodies->count, sizeof(pose));
    frame->bodies.motions = archive_copy(a, bodies->motions, bodies->count, sizeof(motion));
    frame->bodies.materials = archive_copy(a, bodies->materials, bodies->count, sizeof(int32_t));
    frame->bodies.shapes = frame->pairs->shapes;
    team_run(1, find_contacts, stage);

    force_job job = job_of(stage, frame, &frame->bodies);
    own_job_fill(&stage->own, &job, frame->pairs->ids, &frame->before, stage->threads);
    own_job_run_plain(&stage->own, &frame->contacts, 1);
    stage->next = own_job_history(&stage->own, frame->pairs->ids);
}

// A law remembers nothing but the history.
static void restart(void *opaque) {
    (void)opaque;
}

// The contacts of one pair stay with one thread.
static int start_of_pair(const contact_stream *contacts, int i) {
    while (i > 0 && i < contacts->count && contacts->pair[i] == contacts->pair[i - 1]) {
        i++;
    }
    return i;
}

static void load_frame(void *opaque, int frame, const worker *self) {
    replayed *stage = opaque;
    const frame_input *input = &stage->frames[frame];
    load_share(stage->bodies.poses, input->bodies.poses, input->bodies.count, sizeof(pose), self);
    load_share(stage->bodies.motions, input->bodies.motions, input->bodies.count, sizeof(motion),
               self);
    team_barrier(self);
    if (self->thread == 0) {
        body_set bodies = input->bodies;
        bodies.poses = stage->bodies.poses;
        bodies.motions = stage->bodies.motions;
        stage->bodies = bodies;
        force_job job = job_of(stage, input, &stage->bodies);
        own_job_fill(&stage->own, &job, input->pairs->ids, &input->before, stage->threads);
    }
    team_barrier(self);
    thread_part *part = &stage->parts[self->thread];
    part->job = stage->own.job;
    part->contacts.count = 0;
    part->contacts.with_moments = input->contacts.with_moments;
    range own = team_share(self, input->contacts.count, 1);
    int end = start_of_pair(&input->contacts, own.end);
    for (int i = start_of_pair(&input->contacts, own.begin); i < end; i++) {
        contact c = contacts_get(&input->contacts, i);
        contacts_add(&part->contacts, input->contacts.pair[i], &c);
    }
}

static void run(void *opaque, int frame, const worker *self, int64_t *counts) {
    (void)frame;
    (void)counts;
    replayed *stage = opaque;
    thread_part *part = &stage->parts[self->thread];
    force_loop loop = {.job = &part->job,
                       .pools = stage->multi_point ? &stage->own.pools : &(history_pools){0},
                       .thread = self->thread,
                       .scratch = &part->scratch};
    force_loop_run(&loop, &part->contacts);
}

static bool verify(void *opaque, int frame, verdict *v) {
    const replayed *stage = opaque;
    const frame_input *input = &stage->frames[frame];
    return verify_law(&stage->own.job, &stage->own.pools, &input->before, &input->contacts, 1,
                      input->pairs->ids, stage->law.settings.variant->info.approximate, v);
}

static void destroy(void *opaque) {
    replayed *stage = opaque;
    for (int i = 0; i < stage->count; i++) {
        contacts_free(&stage->frames[i].contacts);
        history_free(&stage->frames[i].before);
    }
    for (int t = 0; t < stage->threads; t++) {
        contacts_free(&stage->parts[t].contacts);
        multi_point_scratch_free(&stage->parts[t].scratch);
    }
    stage->finder->destroy(stage->finder_state);
    history_free(&stage->next);
    own_job_free(&stage->own);
    prepared_law_free(&stage->law);
    archive_free(&stage->archive);
    free(stage->bodies.poses);
    free(stage->bodies.motions);
    free(stage->parts);
    free(stage->frames);
    free(stage);
}

const stage_kind law_stage = {create, capture, restart, load_frame, run, verify, destroy};
