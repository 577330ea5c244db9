// Chooses between a law's two forms, and applies it to multi-point pairs. Each contact of such a
// pair has a history of its own, and their loads add up to the pair's.
//
// A history has no name but its site: in the next step it passes to the contact that is nearest. So
// it lasts while a contact slides from triangle to triangle, and when contacts merge. A clump's
// passes only to a contact of the same spheres.
#include "kernels/law/force_loop.h"

#include "kernels/contact/clump_sites.h"
#include "kernels/contact/shape_pairs.h"
#include "kernels/law/sites.h"

#include <stdlib.h>
#include <string.h>

// How far ahead of the loop a pair is fetched.
enum { CONTACTS_AHEAD = 12 };

// A history passes to no contact that is farther away than this share of that body's radius.
static const double FARTHEST_MATCH = 0.25;

void multi_point_scratch_free(multi_point_scratch *scratch) {
    contacts_free(&scratch->single);
    contacts_free(&scratch->grouped);
    contacts_free(&scratch->direct);
    free(scratch->pairs);
    free(scratch->touched);
}

static int apply_to_single(const force_loop *loop, const contact_stream *contacts, force_job *job) {
    return loop->plain || !job->law.variant->respond_in_lanes ? apply_plain_form(contacts, job)
                                                              : apply_fast_form(contacts, job);
}

static vec3 arm_of(const contact_stream *contacts, int i) {
    return (vec3){contacts->arm[0][i], contacts->arm[1][i], contacts->arm[2][i]};
}

static vec3 normal_of(const contact_stream *contacts, int i) {
    return (vec3){contacts->normal[0][i], contacts->normal[1][i], contacts->normal[2][i]};
}

static int32_t site_of_contact(const force_job *job, const pair_frame *frame,
                               const contact_stream *contacts, int i) {
    if (contacts->site[i] == 0) {
        return site_of(frame, arm_of(contacts, i));
    }
    return shape_pair_of(job->bodies, job->pairs->pairs[contacts->pair[i]])->routine ==
                   MEETS_MESH_WALL
               ? clump_site_on_mesh(contacts->site[i], normal_of(contacts, i))
               : contacts->site[i];
}

// From a history's site to a contact, squared, and in the radii of FARTHEST_MATCH.
static double distance_from_site(const pair_frame *frame, int32_t site,
                                 const contact_stream *contacts, int i) {
    if (contacts->site[i] != 0) {
        return clump_site_distance(site, contacts->site[i], normal_of(contacts, i));
    }
    double radius;
    vec3 way = vec3_sub(arm_of(contacts, i), arm_at_site(frame, site, &radius));
    return vec3_dot(way, way) / (radius * radius);
}

static int weight_of(const contact_stream *contacts, int i) {
    return contacts->weight[i] == 0 ? 1 : contacts->weight[i];
}

// The contacts from `begin` on that have one pair.
static range run_from(const contact_stream *contacts, int begin) {
    int end = begin;
    while (end < contacts->count && contacts->pair[end] == contacts->pair[begin]) {
        end++;
    }
    return (range){begin, end};
}

// Those of a run, from `begin` on, that have one sphere of a clump. For other shapes, all.
static range part_from(const contact_stream *contacts, int begin, range run) {
    int end = begin;
    while (end < run.end && contacts->site[end] == contacts->site[begin]) {
        end++;
    }
    return (range){begin, end};
}

static bool is_weighted(const contact_stream *contacts, range run) {
    bool weighted = false;
    for (int i = run.begin; i < run.end; i++) {
        weighted |= weight_of(contacts, i) != 1;
    }
    return weighted;
}

// To the law, each contact of a multi-point pair is a pair of its own, in a list that is made for
// the purpose. Contact i of the scratch's `grouped` is pair i of this job.
static force_job job_for_each(const force_loop *loop, history_pool *pool, pair_list *list) {
    const force_job *job = loop->job;
    multi_point_scratch *scratch = loop->scratch;
    const contact_stream *grouped = &scratch->grouped;
    int capacity = scratch->capacity;
    RESERVE(scratch->pairs, capacity, grouped->count);
    RESERVE(scratch->touched, scratch->capacity, grouped->count);
    for (int i = 0; i < grouped->count; i++) {
        scratch->pairs[i] = job->pairs->pairs[grouped->pair[i]];
        scratch->touched[i] = 0;
    }
    *list = *job->pairs;
    list->pairs = scratch->pairs;
    list->count = grouped->count;
    force_job each = *job;
    each.pairs = list;
    each.springs = pool->rows + (ptrdiff_t)pool->count * job->law.history.rows;
    each.pair_loads = pool->loads + pool->count;
    each.touched = scratch->touched;
    memset(each.springs, 0,
           (size_t)grouped->count * (size_t)job->law.history.rows * sizeof(spring));
    return each;
}

// Adds `factor` times the numbers that are not even, and takes over those that are.
static void merge_history(history_layout layout, spring *into, double factor, const spring *from) {
    double sum[3 * MOST_HISTORY_ROWS + 3];
    double more[3 * MOST_HISTORY_ROWS + 3];
    history_from_rows(sum, into, layout.rows);
    history_from_rows(more, from, layout.rows);
    for (int k = 0; k < 3 * layout.rows; k++) {
        // NOLINTNEXTLINE(clang-analyzer-core.*): it takes 3 * rows > 0 to be possible with no rows
        sum[k] = layout.even >> k & 1 ? more[k] : sum[k] + factor * more[k];
    }
    history_into_rows(into, layout.rows, sum);
}

static void scale_history(history_layout layout, spring *rows, double factor) {
    merge_history(layout, rows, factor - 1, rows);
}

// A lone contact has no site. Of those that follow it the largest is its own, as new ones are
// small.
static void inherit_from_lone(force_job *each, const contact_stream *contacts, range run,
                              const spring *lone) {
    int largest = run.begin;
    for (int i = run.begin; i < run.end; i++) {
        largest = contacts->amount[i] > contacts->amount[largest] ? i : largest;
    }
    each->touched[largest] = each->now - 1;
    merge_history(each->law.history, each->springs + (ptrdiff_t)largest * each->law.history.rows, 1,
                  lone);
}

// Every contact near an old one counts as continued, and the nearest gets its history.
static void inherit(const force_loop *loop, force_job *each, range run) {
    const force_job *job = loop->job;
    const contact_stream *contacts = &loop->scratch->grouped;
    const ptrdiff_t rows = job->law.history.rows;
    int index = contacts->pair[run.begin];
    if (job->touched[index] != job->now - 1) {
        return;
    }
    pair_frame frame = frame_of(job, job->pairs->pairs[index]);
    pair_history old = history_of_pair(loop->pools, job->springs + index * rows, job->now - 1);
    if (!old.loads && shape_pair_of(job->bodies, job->pairs->pairs[index])->by_facets) {
        inherit_from_lone(each, contacts, run, old.rows);
        return;
    }
    for (const spring *one = old.rows; one < old.rows + old.count * rows; one += rows) {
        double least = INFINITY;
        int match = -1;
        for (int i = run.begin; i < run.end; i++) {
            double squared = distance_from_site(&frame, one->site, contacts, i);
            if (squared < FARTHEST_MATCH * FARTHEST_MATCH) {
                each->touched[i] = job->now - 1;
                match = weight_of(contacts, i) > 0 && squared < least ? i : match;
                least = match == i ? squared : least;
            }
        }
        if (match >= 0) {
            merge_history(job->law.history, each->springs + match * rows, 1, one);
        }
    }
}

// The response of contact i of `each`, whose history it updates.
static law_response respond_at(force_job *each, const law_contact *c, int i, bool updates) {
    const int rows = each->law.history.rows;
    spring *held = each->springs + (ptrdiff_t)i * rows;
    double history[3 * MOST_HISTORY_ROWS + 3];
    history_from_rows(history, held, rows);
    law_response response = each->law.variant->respond(c, history);
    if (updates) {
        history_into_rows(held, rows, history);
    }
    return response;
}

static law_contact contact_at(const force_job *each, const contact_stream *contacts, int i) {
    contact geometry = contacts_get(contacts, i);
    return law_contact_of(each, each->pairs->pairs[i], &geometry,
                          each->touched[i] == each->now - 1);
}

// The net normal force of a weighted pair, over that of its positive contacts.
static double friction_share(force_job *each, const contact_stream *contacts, range run) {
    double net = 0;
    double gross = 0;
    for (int i = run.begin; i < run.end; i++) {
        law_contact c = contact_at(each, contacts, i);
        law_response response = respond_at(each, &c, i, false);
        double pressing = response.apart ? 0 : fabs(vec3_dot(response.force, c.normal));
        net += weight_of(contacts, i) * pressing;
        gross += weight_of(contacts, i) > 0 ? weight_of(contacts, i) * pressing : 0;
    }
    // Never quite 0, since the history is divided by it.
    return gross > 0 ? greater(net / gross, 1e-6) : 1;
}

// Each normal force counts by its weight. Only the positive contacts have friction and a history,
// of which each gets a share, so that together they grip as the net force does. Such pairs are
// few, and take the plain form.
static void apply_to_weighted(force_job *each, const contact_stream *contacts, range run) {
    const history_layout layout = each->law.history;
    double share = friction_share(each, contacts, run);
    for (int i = run.begin; i < run.end; i++) {
        double weight = weight_of(contacts, i);
        double grip = greater(weight, 0) * share;
        spring *held = each->springs + (ptrdiff_t)i * layout.rows;
        law_contact c = contact_at(each, contacts, i);
        scale_history(layout, held, grip > 0 ? 1 / grip : 0);
        law_response r = respond_at(each, &c, i, true);
        scale_history(layout, held, grip);
        r.force = vec3_add_scaled(vec3_scale(grip, r.force),
                                  (weight - grip) * vec3_dot(r.force, c.normal), c.normal);
        r.couple = vec3_scale(grip, r.couple);
        r.energy = (contact_energy){weight * r.energy.potential, grip * r.energy.springs,
                                    weight * r.energy.damping_work, grip * r.energy.friction_work};
        each->pair_loads[i] = take_response(each, each->pairs->pairs[i], &c, &r);
        each->touched[i] = r.apart ? 0 : each->now;
    }
}

static void add_pair_load(pair_load *total, const pair_load *one) {
    total->force = vec3_add(total->force, one->force);
    total->torque_a = vec3_add(total->torque_a, one->torque_a);
    total->torque_b = vec3_add(total->torque_b, one->torque_b);
}

static bool stays(const force_job *each, const contact_stream *contacts, int i) {
    return each->touched[i] == each->now && weight_of(contacts, i) > 0;
}

// The load of a negative contact goes to the nearest that stays.
static void fold_negative_loads(const force_job *each, const contact_stream *contacts, range run) {
    for (int i = run.begin; i < run.end; i++) {
        double least = INFINITY;
        int nearest = -1;
        for (int k = run.begin; weight_of(contacts, i) < 0 && k < run.end; k++) {
            double distance = vec3_length(vec3_sub(arm_of(contacts, k), arm_of(contacts, i)));
            if (stays(each, contacts, k) && distance < least) {
                least = distance;
                nearest = k;
            }
        }
        if (nearest >= 0) {
            add_pair_load(&each->pair_loads[nearest], &each->pair_loads[i]);
        }
    }
}

// Moves the contacts that stay to the end of the pool, and gives the pair their sum.
static int keep_in_pool(const force_loop *loop, const force_job *each, history_pool *pool,
                        range run) {
    force_job *job = loop->job;
    const contact_stream *contacts = &loop->scratch->grouped;
    const ptrdiff_t rows = job->law.history.rows;
    int index = contacts->pair[run.begin];
    pair_frame frame = frame_of(job, job->pairs->pairs[index]);
    int first = pool->count;
    pair_load total = {0};
    for (int i = run.begin; i < run.end; i++) {
        if (stays(each, contacts, i)) {
            int kept = pool->count++;
            memmove(pool->rows + kept * rows, each->springs + i * rows,
                    (size_t)rows * sizeof(spring));
            pool->rows[kept * rows].site = site_of_contact(job, &frame, contacts, i);
            pool->loads[kept] = each->pair_loads[i];
            pool->parts[kept] = i - run.begin;
            add_pair_load(&total, &pool->loads[kept]);
        }
    }
    if (pool->count > first) {
        job->pair_loads[index] = total;
        job->touched[index] = job->now;
        job->springs[index * rows] = (spring){
            .elsewhere = {loop->thread, first, pool->count - first}, .site = SITE_ELSEWHERE};
    }
    return pool->count - first;
}

// Contacts without weights are left in the scratch's `direct`.
static void apply_or_defer(force_job *each, multi_point_scratch *scratch, range part) {
    if (is_weighted(&scratch->grouped, part)) {
        apply_to_weighted(each, &scratch->grouped, part);
        fold_negative_loads(each, &scratch->grouped, part);
        return;
    }
    for (int i = part.begin; i < part.end; i++) {
        contact c = contacts_get(&scratch->grouped, i);
        contacts_add(&scratch->direct, i, &c);
    }
}

static int apply_to_multi_point(const force_loop *loop) {
    multi_point_scratch *scratch = loop->scratch;
    const contact_stream *grouped = &scratch->grouped;
    history_pool *pool =
        history_pool_open(loop->pools, loop->thread, loop->job->now, grouped->count);
    pair_list list;
    force_job each = job_for_each(loop, pool, &list);
    for (range run = run_from(grouped, 0); run.begin < run.end; run = run_from(grouped, run.end)) {
        inherit(loop, &each, run);
        for (range part = part_from(grouped, run.begin, run); part.begin < part.end;
             part = part_from(grouped, part.end, run)) {
            apply_or_defer(&each, scratch, part);
        }
    }
    apply_to_single(loop, &scratch->direct, &each);
    loop->job->too_stiff = each.too_stiff;
    int touching = 0;
    for (range run = run_from(grouped, 0); run.begin < run.end; run = run_from(grouped, run.end)) {
        touching += keep_in_pool(loop, &each, pool, run);
    }
    return touching;
}

// Whether a contact is its pair's only one, now and in the last step, and has stayed near its site
// if that is not 0. Its history is then put into the pair's own rows, if it is not there yet.
static bool stays_lone(const force_loop *loop, const contact_stream *contacts, int i,
                       int32_t site) {
    const force_job *job = loop->job;
    const int index = contacts->pair[i];
    if ((i > 0 && contacts->pair[i - 1] == index) ||
        (i + 1 < contacts->count && contacts->pair[i + 1] == index)) {
        return false;
    }
    if (job->touched[index] != job->now - 1) {
        return true;
    }
    spring *held = job->springs + (ptrdiff_t)index * job->law.history.rows;
    pair_history old = history_of_pair(loop->pools, held, job->now - 1);
    if (old.count != 1 || (site != 0 && !sites_are_near(site, old.rows->site))) {
        return false;
    }
    if (old.rows != held) {
        memcpy(held, old.rows, (size_t)job->law.history.rows * sizeof *held);
        held->site = 0;
    }
    return true;
}

static inline bool is_multi_point(const force_loop *loop, const contact_stream *contacts, int i) {
    const force_job *job = loop->job;
    const shape_pair *kinds = shape_pair_of(job->bodies, job->pairs->pairs[contacts->pair[i]]);
    return kinds->multi_point && !(kinds->by_facets && stays_lone(loop, contacts, i, 0));
}

// The site of a multi-point pair's contact that can go the way of a single one, as most on a wall
// can; or else 0.
static int32_t site_if_lone(const force_loop *loop, const contact_stream *contacts, int i) {
    const force_job *job = loop->job;
    body_pair pair = job->pairs->pairs[contacts->pair[i]];
    if (contacts->site[i] != 0 || weight_of(contacts, i) != 1 ||
        shape_pair_of(job->bodies, pair)->by_facets) {
        return 0;
    }
    pair_frame frame = frame_of(job, pair);
    int32_t site = site_of(&frame, arm_of(contacts, i));
    return stays_lone(loop, contacts, i, site) ? site : 0;
}

// These pairs are far apart in the list.
static void fetch_pair(const force_job *job, ptrdiff_t index) {
    __builtin_prefetch(&job->touched[index]);
    __builtin_prefetch(&job->springs[index * job->law.history.rows]);
    __builtin_prefetch(&job->pair_loads[index].force);
    __builtin_prefetch(&job->pair_loads[index].torque_b);
    __builtin_prefetch(&job->bodies->motions[job->pairs->pairs[index].a]);
}

// The first contact that has a fixed body, or any body if grains may touch in several places.
static int past_simple_grains(const force_job *job, const contact_stream *contacts) {
    const shape_kind kind = job->bodies->shapes[0]->kind;
    const int32_t simple = shape_pairs[kind][kind].multi_point ? 0 : job->bodies->moving;
    const body_pair *pairs = job->pairs->pairs;
    int first = 0;
    while (first < contacts->count && pairs[contacts->pair[first]].b < simple) {
        first++;
    }
    return first;
}

int force_loop_run(const force_loop *loop, const contact_stream *contacts) {
    force_job *job = loop->job;
    bool may_have = loop->pools->threads > 0 && contacts->count > 0;
    int first = may_have ? past_simple_grains(job, contacts) : contacts->count;
    while (first < contacts->count && !is_multi_point(loop, contacts, first)) {
        first++;
    }
    if (first == contacts->count) {
        return apply_to_single(loop, contacts, job);
    }
    // Whole vectors of single contacts need no copy, as no idle lane is filled in behind them.
    contact_stream leading = *contacts;
    leading.count = first / MOST_LANES * MOST_LANES;
    int touching = apply_to_single(loop, &leading, job);
    multi_point_scratch *scratch = loop->scratch;
    contact_stream *streams[] = {&scratch->single, &scratch->grouped, &scratch->direct};
    for (int k = 0; k < 3; k++) {
        streams[k]->count = 0;
        streams[k]->with_moments = contacts->with_moments;
    }
    for (int i = leading.count; i < contacts->count; i++) {
        if (i + CONTACTS_AHEAD < contacts->count) {
            fetch_pair(job, contacts->pair[i + CONTACTS_AHEAD]);
        }
        contact c = contacts_get(contacts, i);
        bool several = i >= first && is_multi_point(loop, contacts, i);
        int32_t lone_site = several ? site_if_lone(loop, contacts, i) : 0;
        bool grouped = several && lone_site == 0;
        c.site = grouped ? c.site : lone_site;
        contacts_add(streams[grouped], contacts->pair[i], &c);
    }
    const contact_stream *single = &scratch->single;
    touching += apply_to_single(loop, single, job);
    for (int i = 0; i < single->count; i++) {
        if (single->site[i] != 0) {
            job->springs[(ptrdiff_t)single->pair[i] * job->law.history.rows].site = single->site[i];
        }
    }
    return touching + apply_to_multi_point(loop);
}
