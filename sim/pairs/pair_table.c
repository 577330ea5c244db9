#include "sim/pairs/pair_table.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { FEW = 16, SHORT_RUN = 32 };

void pair_table_create(pair_table *table, const box_set *boxes, int moving, int threads,
                       bool unsorted, history_layout layout) {
    *table = (pair_table){.unsorted = unsorted,
                          .layout = layout,
                          .threads = threads,
                          .moving = moving,
                          .inboxes = allocate((size_t)threads, sizeof(pair_inbox))};
    table->now = (pair_generation){.of_body = allocate((size_t)moving, sizeof(range)), .stride = 1};
    table->before =
        (pair_generation){.of_body = allocate((size_t)moving, sizeof(range)), .stride = 1};
    for (int t = 0; t < threads; t++) {
        table->inboxes[t].route_start = allocate((size_t)threads + 2, sizeof(int));
    }
    const double *period = boxes->period;
    table->list.periodic = period[0] > 0 || period[1] > 0 || period[2] > 0;
    for (int image = 0; image < IMAGE_COUNT; image++) {
        table->list.shifts[image].by =
            (vec3){period[0] * image_periods(image, 0), period[1] * image_periods(image, 1),
                   period[2] * image_periods(image, 2)};
    }
}

static void free_pairs(pair_generation *g) {
    free(g->sorted);
    free(g->springs);
    free(g->touched);
}

static void free_places(pair_table *table) {
    free(table->loads);
    free(table->scattered);
    free(table->list.previous);
    free(table->list.next);
}

void pair_table_free(pair_table *table) {
    for (int t = 0; t < table->threads; t++) {
        free(table->inboxes[t].found.items);
        free(table->inboxes[t].pairs);
        free(table->inboxes[t].routed);
        free(table->inboxes[t].route_start);
    }
    free(table->inboxes);
    history_pools_free(&table->pools);
    free_pairs(&table->now);
    free_pairs(&table->before);
    free(table->now.of_body);
    free(table->before.of_body);
    free_places(table);
}

static int with_headroom(int count) {
    return count + count / 8 + 64;
}

// Nothing is kept, and nothing touched: the threads that fill the pairs place their pages.
static void make_room(pair_generation *g, int count, int rows) {
    if (count >= g->capacity) {
        free_pairs(g);
        g->capacity = with_headroom(count);
        g->sorted = allocate_untouched((size_t)g->capacity, sizeof *g->sorted);
        g->springs = allocate_untouched((size_t)g->capacity, (size_t)rows * sizeof *g->springs);
        g->touched = allocate_untouched((size_t)g->capacity, sizeof *g->touched);
    }
}

static int64_t common_divisor(int64_t a, int64_t b) {
    return b == 0 ? a : common_divisor(b, a % b);
}

// Steps of the golden ratio scatter neighbours as far as a list in order of arrival does in time.
static int64_t scattering_stride(int count) {
    int64_t stride = (int64_t)(0.618 * count) + 1;
    while (count > 0 && common_divisor(stride, count) != 1) {
        stride++;
    }
    return stride;
}

static inline int place_of(const pair_generation *g, int i) {
    return g->stride == 1 ? i : (int)(i * g->stride % g->count);
}

static void begin_generation(pair_table *table, int count) {
    pair_generation spare = table->before;
    table->before = table->now;
    table->now = spare;
    make_room(&table->now, count, table->layout.rows);
    table->now.count = count;
    table->now.stride = table->unsorted ? scattering_stride(count) : 1;

    pair_list *list = &table->list;
    int most = count > table->before.count ? count : table->before.count;
    if (most >= table->capacity) {
        free_places(table);
        table->capacity = with_headroom(most);
        size_t capacity = (size_t)table->capacity;
        table->loads =
            (table->few_loads ? allocate_sparse : allocate_untouched)(capacity, sizeof(pair_load));
        table->scattered = table->unsorted ? allocate_untouched(capacity, sizeof(body_pair)) : NULL;
        list->previous = allocate_untouched(capacity, sizeof(int32_t));
        list->next = allocate_untouched(capacity, sizeof(int32_t));
    }
    list->pairs = table->unsorted ? table->scattered : table->now.sorted;
    list->count = count;
    list->version++;
    list->renumbered = table->renumbered;
    table->renumbered = false;
}

static int bodies_of_a_thread(const pair_table *table) {
    return table->moving / table->threads + 1;
}

// A counting sort by the thread that has body a.
static void route(const pair_table *table, pair_inbox *inbox) {
    int *start = inbox->route_start;
    RESERVE(inbox->routed, inbox->routed_capacity, inbox->count);
    memset(start, 0, ((size_t)table->threads + 2) * sizeof *start);
    unsigned share = (unsigned)bodies_of_a_thread(table);
    for (int i = 0; i < inbox->count; i++) {
        start[(unsigned)inbox->pairs[i].a / share + 2]++;
    }
    for (int t = 0; t < table->threads; t++) {
        start[t + 2] += start[t + 1];
    }
    for (int i = 0; i < inbox->count; i++) {
        inbox->routed[start[(unsigned)inbox->pairs[i].a / share + 1]++] = inbox->pairs[i];
    }
}

static inline int64_t key_of(body_pair pair) {
    return (int64_t)pair.b * IMAGE_COUNT + pair.image;
}

static int compare_pairs(const void *first, const void *second) {
    const body_pair *p = first;
    const body_pair *q = second;
    return p->a != q->a ? (p->a > q->a) - (p->a < q->a)
                        : (key_of(*p) > key_of(*q)) - (key_of(*p) < key_of(*q));
}

// By rank: counting the smaller keys has no branch to mispredict.
static void sort_run(body_pair *pairs, int count) {
    if (count > SHORT_RUN) {
        qsort(pairs, (size_t)count, sizeof *pairs, compare_pairs);
        return;
    }
    body_pair copy[SHORT_RUN];
    int64_t keys[SHORT_RUN];
    for (int i = 0; i < count; i++) {
        copy[i] = pairs[i];
        keys[i] = key_of(pairs[i]) * SHORT_RUN + i;
    }
    for (int i = 0; i < count; i++) {
        int rank = 0;
        for (int j = 0; j < count; j++) {
            rank += keys[j] < keys[i];
        }
        pairs[rank] = copy[i];
    }
}

// The same where no pair has an image, and b alone decides. The loop of fixed length becomes SIMD.
static void sort_few(body_pair *pairs, int count) {
    int32_t keys[FEW] = {0};
    int32_t ranks[FEW] = {0};
    for (int i = 0; i < count; i++) {
        keys[i] = pairs[i].b;
    }
    for (int j = 0; j < count; j++) {
        const int32_t key = pairs[j].b;
        for (int i = 0; i < FEW; i++) {
            ranks[i] += key < keys[i];
        }
    }
    for (int i = 0; i < count; i++) {
        pairs[ranks[i]].b = keys[i];
    }
}

// The pairs that an inbox holds for one thread.
static const body_pair *delivery(const pair_table *table, int from, int to, int *count) {
    const pair_inbox *inbox = &table->inboxes[from];
    if (table->threads == 1) {
        *count = inbox->count;
        return inbox->pairs;
    }
    *count = inbox->route_start[to + 1] - inbox->route_start[to];
    return *count > 0 ? inbox->routed + inbox->route_start[to] : NULL;
}

// A counting sort by body a.
static void collect(pair_table *table, int thread, range bodies) {
    range *of_body = table->now.of_body;
    for (int a = bodies.begin; a < bodies.end; a++) {
        of_body[a].end = 0;
    }
    int start = 0;
    int count = 0;
    for (int t = 0; t < table->threads; t++) {
        const body_pair *pairs = delivery(table, t, thread, &count);
        start += table->inboxes[t].route_start[thread];
        for (int i = 0; i < count; i++) {
            of_body[pairs[i].a].end++;
        }
    }
    for (int a = bodies.begin; a < bodies.end; a++) {
        count = of_body[a].end;
        of_body[a] = (range){start, start};
        start += count;
    }
    for (int t = 0; t < table->threads; t++) {
        const body_pair *pairs = delivery(table, t, thread, &count);
        for (int i = 0; i < count; i++) {
            table->now.sorted[of_body[pairs[i].a].end++] = pairs[i];
        }
    }
}

// Merges one body's sorted pairs with those that it had before.
static inline __attribute__((always_inline)) void carry_over(pair_table *table, int a,
                                                             ptrdiff_t rows) {
    const pair_generation *before = &table->before;
    pair_generation *now = &table->now;
    range old = before->of_body[a];
    for (int i = now->of_body[a].begin; i < now->of_body[a].end; i++) {
        int64_t key = key_of(now->sorted[i]);
        while (old.begin < old.end && key_of(before->sorted[old.begin]) < key) {
            table->list.next[place_of(before, old.begin++)] = -1;
        }
        int place = place_of(now, i);
        table->list.pairs[place] = now->sorted[i];
        if (old.begin < old.end && key_of(before->sorted[old.begin]) == key) {
            int previous = table->list.previous[place] = place_of(before, old.begin++);
            table->list.next[previous] = place;
            for (int r = 0; r < rows; r++) {
                now->springs[place * rows + r] = before->springs[previous * rows + r];
            }
            now->touched[place] = before->touched[previous];
        } else {
            table->list.previous[place] = -1;
            for (int r = 0; r < rows; r++) {
                now->springs[place * rows + r] = (spring){0};
            }
            now->touched[place] = 0;
        }
    }
    while (old.begin < old.end) {
        table->list.next[place_of(before, old.begin++)] = -1;
    }
}

void pair_table_rebuild(pair_table *table, const worker *self) {
    if (self->threads > 1) {
        route(table, &table->inboxes[self->thread]);
    }
    team_barrier(self);
    if (self->thread == 0) {
        int count = 0;
        for (int t = 0; t < table->threads; t++) {
            count += table->inboxes[t].count;
        }
        begin_generation(table, count);
    }
    team_barrier(self);
    int share = bodies_of_a_thread(table);
    range bodies = {self->thread * share, (self->thread + 1) * share};
    bodies.end = bodies.end < table->moving ? bodies.end : table->moving;
    collect(table, self->thread, bodies);
    for (int a = bodies.begin; a < bodies.end; a++) {
        range run = table->now.of_body[a];
        if (run.end - run.begin <= FEW && !table->list.periodic) {
            sort_few(table->now.sorted + run.begin, run.end - run.begin);
        } else {
            sort_run(table->now.sorted + run.begin, run.end - run.begin);
        }
        if (table->layout.rows == 1) {
            carry_over(table, a, 1);
        } else {
            carry_over(table, a, table->layout.rows);
        }
    }
}

static listed_history history_of_list(const pair_table *table) {
    const pair_generation *now = &table->now;
    return (listed_history){now->stride == 1 ? now->sorted : table->scattered, now->count,
                            now->springs, now->touched, table->layout};
}

history_list pair_table_export(const pair_table *table, uint32_t stamp) {
    listed_history listed = history_of_list(table);
    return history_export(&listed, &table->pools, stamp);
}

// The records of one pair follow each other.
static void import_record(pair_table *table, const history_record *record, uint32_t stamp) {
    pair_generation *now = &table->now;
    body_pair pair = {record->a, record->b, image_of(record->periods)};
    if (now->count == 0 || compare_pairs(&now->sorted[now->count - 1], &pair) != 0) {
        memset(pair_table_rows(table, now->count), 0, (size_t)table->layout.rows * sizeof(spring));
        now->sorted[now->count++] = pair;
    }
    listed_history listed = history_of_list(table);
    history_import(&listed, now->count - 1, &table->pools, record, stamp);
}

void pair_table_import(pair_table *table, history_list *history, uint32_t stamp) {
    assert(history->count == 0 || history->layout.rows == table->layout.rows);
    for (int i = 0; i < history->count; i++) {
        history_record *record = history_at(history, i);
        if (record->a > record->b) {
            history_swap_bodies(history->layout, record);
        }
    }
    history_sort(history);
    pair_generation *now = &table->now;
    make_room(now, history->count, table->layout.rows);
    history_pools_clear(&table->pools, stamp);
    now->count = 0;
    now->stride = 1;
    for (int a = 0, i = 0; a < table->moving; a++) {
        now->of_body[a].begin = now->count;
        for (; i < history->count && history_at(history, i)->a == a; i++) {
            import_record(table, history_at(history, i), stamp);
        }
        now->of_body[a].end = now->count;
    }
    table->renumbered = true;
}
