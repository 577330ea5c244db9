// From settings to variants, and the threads that they run on.
#include "library/private.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_THREADS = 4096 };

bool complain(dembench_error *error, const char *format, ...) {
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return false;
}

locale_t enter_plain_locale(void) {
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

void leave_plain_locale(locale_t before) {
    freelocale(uselocale(before));
}

static bool choose_shape(dembench_kernels *k, const char *name, dembench_error *error) {
    for (shape_kind kind = 0; kind < SHAPE_KINDS; kind++) {
        if (kind != SHAPE_PLANE && strcmp(name, shape_kind_name(kind)) == 0) {
            k->kind = kind;
            k->settings.shape = shape_kind_name(kind);
            return true;
        }
    }
    return complain(error, "shape: '%s' is no shape of moving bodies", name);
}

static bool choose_variants(dembench_kernels *k, dembench_error *error) {
    dembench_settings *s = &k->settings;
    const char **names[LAW] = {&s->broadphase, &s->overlap, &s->summation, &s->integrator};
    k->recipe = k->build->recipe_default(k->kind, s->threads);
    for (family f = 0; f < LAW; f++) {
        failure why;
        const variant_info *chosen =
            *names[f] ? k->build->variant_find(f, *names[f], k->kind, &why) : k->recipe.variants[f];
        if (!chosen) {
            return complain(error, "%s", why.message + strspn(why.message, "-")); // it is no flag
        }
        k->recipe.variants[f] = chosen;
        *names[f] = chosen->name;
    }
    return true;
}

bool match_option(const variant_info *variant, const char *text, option *into,
                  dembench_error *error) {
    size_t length = strcspn(text, "=");
    if (!text[length]) {
        return complain(error, "options: '%s' is not NAME=VALUE", text);
    }
    for (const parameter *p = variant->parameters; p && p->name; p++) {
        if (strncmp(p->name, text, length) != 0 || p->name[length]) {
            continue;
        }
        *into = (option){p->name, text + length + 1};
        if (!parameter_accepts(p, into->value)) {
            return complain(error, "options: %s does not take '%s' for %s", variant->name,
                            into->value, p->name);
        }
    }
    return true;
}

static bool read_option(const dembench_kernels *k, const char *text, bool whole_step, option *into,
                        dembench_error *error) {
    variant_info step = {.name = "the step", .parameters = k->build->step_parameters};
    bool valid = !whole_step || match_option(&step, text, into, error);
    for (family f = 0; valid && f < LAW; f++) {
        valid = match_option(k->recipe.variants[f], text, into, error);
    }
    return valid &&
           (into->name || complain(error, "options: none of these variants takes '%s'", text));
}

static bool copy_options(dembench_kernels *k, const char *const *given, bool whole_step,
                         dembench_error *error) {
    int count = 0;
    while (given && given[count]) {
        count++;
    }
    char **texts = (char **)allocate((size_t)count + 1, sizeof *texts);
    option *items = allocate((size_t)count, sizeof *items);
    k->settings.options = (const char *const *)texts;
    k->options = (option_list){items, count};
    k->recipe.options = &k->options;
    locale_t before = enter_plain_locale();
    bool valid = true;
    for (int i = 0; valid && i < count; i++) {
        size_t size = strlen(given[i]) + 1;
        texts[i] = memcpy(allocate(size, 1), given[i], size);
        valid = read_option(k, texts[i], whole_step, &items[i], error);
    }
    leave_plain_locale(before);
    return valid;
}

typedef struct {
    const build_module *build;
    void (*work)(const worker *self, void *context);
    void *context;
} task;

// A schedule that is set within the region leaves that of the user's own loops alone.
static void run_task(const worker *self, void *context) {
    const task *t = context;
    t->build->team_set_schedule(SCHEDULE_STATIC, 0);
    t->work(self, t->context);
}

bool kernels_run(dembench_kernels *k, void (*work)(const worker *self, void *context),
                 void *context, dembench_error *error) {
    return k->build->team_run(k->settings.threads, run_task, &(task){k->build, work, context}) ||
           complain(error, "the build %s cannot start %d threads here", k->build_name,
                    k->settings.threads);
}

static void destroy_states(dembench_kernels *k) {
    k->recipe.broadphase->destroy(k->broadphase);
    k->recipe.broadphase->destroy(k->box_broadphase);
    k->recipe.overlap->destroy(k->overlap);
    k->recipe.summation->destroy(k->summation);
}

static void create_states(dembench_kernels *k) {
    locale_t before = enter_plain_locale();
    k->broadphase = k->recipe.broadphase->create(&k->options, k->settings.threads);
    k->box_broadphase = k->recipe.broadphase->create(&k->options, k->settings.threads);
    k->overlap = k->recipe.overlap->create(&k->options, k->settings.threads);
    k->summation = k->recipe.summation->create(&k->options, k->settings.threads);
    leave_plain_locale(before);
    k->searched_boxes = k->searched_moving = -1;
}

void kernels_restart(dembench_kernels *k) {
    destroy_states(k);
    create_states(k);
}

static void do_nothing(const worker *self, void *context) {
    (void)self;
    (void)context;
}

static bool take_settings(dembench_kernels *k, const dembench_settings *given, bool whole_step,
                          dembench_error *error) {
    k->settings = *given;
    k->settings.build = k->build_name;
    k->settings.threads = given->threads ? given->threads : 1;
    k->settings.options = NULL;
    if (given->threads < 0 || given->threads > MOST_THREADS) {
        return complain(error, "threads: %d is not from 1 to %d", given->threads, MOST_THREADS);
    }
    k->build = build_load(given->build, k->build_name, error);
    return k->build && choose_shape(k, given->shape ? given->shape : "polyhedron", error) &&
           choose_variants(k, error) && copy_options(k, given->options, whole_step, error) &&
           kernels_run(k, do_nothing, NULL, error);
}

dembench_kernels *kernels_create(const dembench_settings *settings, bool whole_step,
                                 dembench_error *error) {
    dembench_kernels *k = allocate(1, sizeof *k);
    if (!take_settings(k, settings ? settings : &(dembench_settings){0}, whole_step, error)) {
        dembench_destroy(k);
        return NULL;
    }
    k->threads = allocate((size_t)k->settings.threads, sizeof *k->threads);
    create_states(k);
    return k;
}

dembench_kernels *dembench_create(const dembench_settings *settings, dembench_error *error) {
    return kernels_create(settings, false, error);
}

void dembench_destroy(dembench_kernels *k) {
    if (!k) {
        return;
    }
    if (k->threads) {
        destroy_states(k);
    }
    for (int t = 0; k->threads && t < k->settings.threads; t++) {
        free(k->threads[t].box_pairs.items);
        contacts_free(&k->threads[t].contacts);
        k->build->multi_point_scratch_free(&k->threads[t].multi_point);
    }
    for (int i = 0; k->settings.options && i < k->options.count; i++) {
        free((void *)k->settings.options[i]);
    }
    bodies_free(k);
    free((void *)k->settings.options);
    free((void *)k->options.items);
    free(k->threads);
    free(k->given_boxes);
    free(k->box_pairs);
    free(k->contacts);
    free(k->details);
    free(k->contacts_end);
    free(k->pair_loads);
    free(k->touched);
    free(k);
}

const dembench_settings *dembench_settings_of(const dembench_kernels *k) {
    return &k->settings;
}
