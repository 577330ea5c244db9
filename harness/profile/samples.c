#include "harness/profile/samples.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    sampled_function *function;
    const char *file;
    long line;
    bool inlined;
} frame;

typedef LIST(frame) frame_list;

// The lists' indices, by a text that tells the entries apart.
typedef struct {
    sample_sums sums;
    json_t *function_index, *part_index;
} summer;

const char *short_path(const char *path) {
    static const char *const folders[] = {"/kernels/", "/sim/", "/drivers/", "/support/"};
    for (const char *at = path + strlen(path); at-- > path;) {
        for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
            if (strncmp(at, folders[i], strlen(folders[i])) == 0) {
                return at + 1;
            }
        }
    }
    return basename(path);
}

// Inlined vector arithmetic and intrinsics count towards the code that uses them. Otherwise every
// kernel's hottest function would be a multiplication.
static bool is_building_block(const char *file) {
    static const char *const folders[] = {"/kernels/core/", "/usr/include/", "/lib/gcc/",
                                          "/lib64/gcc/",    "/lib/clang/",   "/include/c++/"};
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
        if (strstr(file, folders[i])) {
            return true;
        }
    }
    return false;
}

// A key that is new gets `count`, the index of the entry that the caller is to append.
static size_t index_of(json_t *index, const char *key, size_t count) {
    if (!json_object_get(index, key)) {
        json_object_set_new(index, key, json_integer((json_int_t)count));
    }
    return (size_t)json_get_integer(index, key, 0);
}

// Static functions of different files may share a name.
static sampled_function *function_named(summer *s, const char *name, const char *file,
                                        const char *module) {
    pool *memory = s->sums.memory;
    const char *key = pool_text(memory, "%s\n%s", name, *file ? short_path(file) : module);
    size_t i = index_of(s->function_index, key, s->sums.functions.count);
    if (i < s->sums.functions.count) {
        return s->sums.functions.at[i];
    }
    sampled_function *added = pool_take(memory, 1, sizeof *added);
    *added = (sampled_function){name, file, module};
    APPEND(memory, s->sums.functions, added);
    return added;
}

static frame_list frames_at(summer *s, const json_t *place) {
    frame_list frames = {0};
    for (size_t i = 0; i < json_array_size(place); i++) {
        const json_t *call = json_array_get(place, i);
        const char *file = json_get_text(call, "file", "");
        const char *home = json_get_text(call, "defined_in", file);
        if (i == 0 || !is_building_block(home)) {
            sampled_function *function = function_named(s, json_get_text(call, "function", ""),
                                                        home, json_get_text(call, "module", ""));
            APPEND(s->sums.memory, frames,
                   (frame){function, file, json_get_integer(call, "line", 0), i > 0});
        }
    }
    return frames;
}

static call_node *callee_of(pool *memory, call_node *caller, const frame *called) {
    size_t i = 0;
    for (; i < caller->callees.count; i++) {
        call_node *known = caller->callees.at[i];
        if (known->function == called->function && known->inlined == called->inlined) {
            return known;
        }
    }
    call_node *added = pool_take(memory, 1, sizeof *added);
    *added = (call_node){called->function, called->inlined};
    APPEND(memory, caller->callees, added);
    for (; i > 0 && strcmp(caller->callees.at[i - 1]->function->name, added->function->name) > 0;
         i--) {
        caller->callees.at[i] = caller->callees.at[i - 1];
    }
    return caller->callees.at[i] = added;
}

static void add_part(summer *s, part_list *parts, sampled_part part) {
    pool *memory = s->sums.memory;
    const char *key = pool_text(memory, "%p %p %ld %s", (const void *)part.function,
                                (const void *)part.host, part.line, short_path(part.file));
    size_t i = index_of(s->part_index, key, parts->count);
    if (i < parts->count) {
        parts->at[i]->samples += part.samples;
        return;
    }
    sampled_part *added = pool_take(memory, 1, sizeof *added);
    *added = part;
    APPEND(memory, *parts, added);
}

static void add_own_samples(summer *s, frame_list place, long samples) {
    sampled_function *host = place.at[0].function;
    frame innermost = place.at[place.count - 1];
    sampled_function *function = innermost.function;
    s->sums.root.samples += samples;
    host->samples += samples;
    if (innermost.inlined) {
        add_part(s, &s->sums.inlined, (sampled_part){function, host, function->file, 0, samples});
    }
    if (innermost.line > 0) {
        add_part(s, &s->sums.lines,
                 (sampled_part){function, function, innermost.file, innermost.line, samples});
    }
}

static void add_stack(summer *s, const json_t *stack, size_t number, const frame_list *places,
                      size_t place_count) {
    long samples = json_get_integer(stack, "samples", 0);
    const json_t *calls = json_object_get(stack, "places");
    call_node *node = &s->sums.root;
    frame_list place = {0};
    for (size_t c = 0; c < json_array_size(calls); c++) {
        size_t index = (size_t)json_integer_value(json_array_get(calls, c));
        place = index < place_count ? places[index] : (frame_list){0};
        for (size_t f = 0; f < place.count; f++) {
            node = callee_of(s->sums.memory, node, &place.at[f]);
            node->samples += samples;
            // A function that calls itself counts once.
            sampled_function *function = place.at[f].function;
            function->total_samples += function->last_stack == number ? 0 : samples;
            function->last_stack = number;
        }
    }
    if (place.count) {
        add_own_samples(s, place, samples);
    }
}

static int by_own_samples(const void *first, const void *second) {
    const sampled_function *a = *(sampled_function *const *)first;
    const sampled_function *b = *(sampled_function *const *)second;
    long lead =
        a->samples != b->samples ? a->samples - b->samples : a->total_samples - b->total_samples;
    return lead ? (lead < 0) - (lead > 0) : strcmp(a->name, b->name);
}

static int by_part_samples(const void *first, const void *second) {
    const sampled_part *a = *(sampled_part *const *)first;
    const sampled_part *b = *(sampled_part *const *)second;
    long lead = a->samples != b->samples ? a->samples - b->samples : b->line - a->line;
    return (lead < 0) - (lead > 0);
}

static void sort_pointers(void *pointers, size_t count, int (*order)(const void *, const void *)) {
    if (count) {
        qsort(pointers, count, sizeof(void *), order);
    }
}

sample_sums samples_sum(pool *memory, const json_t *profile) {
    summer s = {{memory}, json_object(), json_object()};
    const json_t *places = json_object_get(profile, "places");
    const json_t *stacks = json_object_get(profile, "stacks");
    frame_list *frames = pool_take(memory, json_array_size(places), sizeof *frames);
    for (size_t i = 0; i < json_array_size(places); i++) {
        frames[i] = frames_at(&s, json_array_get(places, i));
    }
    for (size_t i = 0; i < json_array_size(stacks); i++) {
        add_stack(&s, json_array_get(stacks, i), i + 1, frames, json_array_size(places));
    }
    sort_pointers((void *)s.sums.functions.at, s.sums.functions.count, by_own_samples);
    sort_pointers((void *)s.sums.inlined.at, s.sums.inlined.count, by_part_samples);
    sort_pointers((void *)s.sums.lines.at, s.sums.lines.count, by_part_samples);
    json_decref(s.function_index);
    json_decref(s.part_index);
    return s.sums;
}
