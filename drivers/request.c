#include "drivers/request.h"

#include "support/document.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 4096, DEFAULT_STEPS = 1000 };
static const long MOST_STEPS = 1000000000000;

const parameter measure_parameters[] = {
    [MEASURE_FRAMES] = {"frames", "auto",
                        "The steps that a sample is timed on. auto is 100, fewer for large scenes, "
                        "and with a skin goes on to the next rebuild of the pair list",
                        .least = 1, .most = 1e7},
    {0},
};

static bool whole_number(const char *flag, const char *text, long least, long most, long *value,
                         failure *error) {
    char *end;
    double number = strtod(text, &end);
    if (end == text || *end || !(number >= (double)least && number <= (double)most) ||
        number != floor(number)) {
        return refuse(error, "%s: '%s' is not a whole number from %ld to %ld", flag, text, least,
                      most);
    }
    *value = (long)number;
    return true;
}

static bool small_number(const char *flag, const char *text, int least, int *value,
                         failure *error) {
    long number = 0;
    bool ok = whole_number(flag, text, least, MOST_THREADS, &number, error);
    *value = (int)number;
    return ok;
}

static bool add_option(request *r, const char *text, failure *error) {
    const char *equals = strchr(text, '=');
    if (!equals || equals == text) {
        return refuse(error, "--set: '%s' is not NAME=VALUE", text);
    }
    option *items = allocated(
        realloc((option *)r->options.items, ((size_t)r->options.count + 1) * sizeof *items));
    items[r->options.count++] =
        (option){allocated(strndup(text, (size_t)(equals - text))), equals + 1};
    r->options.items = items;
    return true;
}

static bool only_choice(const char *flag, const char *value, const char *choice, failure *error) {
    return strcmp(value, choice) == 0 ||
           refuse(error, "%s: '%s' is not available; this build has only %s", flag, value, choice);
}

static const char *const flags[] = {
    "--broadphase",     "--overlap", "--summation",     "--integrator",      "--law",
    "--scene",          "--shape",   "--counters",      "--counter-backend", "--snapshot",
    "--resume",         "--out",     "--grains",        "--steps",           "--frame-every",
    "--snapshot-every", "--threads", "--pin-from",      "--seconds",         "--set",
    "--backend",        "--ranks",   "--decomposition", "--exchange",        NULL};

// In the order of `flags`, which begins with the families.
enum {
    SCENE = FAMILIES,
    SHAPE,
    COUNTERS,
    COUNTER_BACKEND,
    SNAPSHOT,
    RESUME,
    OUT,
    GRAINS,
    STEPS,
    FRAME_EVERY,
    SNAPSHOT_EVERY,
    THREADS,
    PIN_FROM,
    SECONDS,
    SET,
    BACKEND,
    RANKS
};

static bool take_value(request *r, int which, const char *value, failure *error) {
    const char *flag = flags[which];
    const char **texts[] = {&r->variants[BROADPHASE],
                            &r->variants[OVERLAP],
                            &r->variants[SUMMATION],
                            &r->variants[INTEGRATOR],
                            &r->variants[LAW],
                            &r->scene.name,
                            &r->scene.shape,
                            &r->counters,
                            &r->counter_backend,
                            &r->snapshot,
                            &r->resume,
                            &r->out};
    if (which <= OUT) {
        *texts[which] = value;
        return true;
    }
    char *end;
    switch (which) {
    case GRAINS:
        return whole_number(flag, value, 1, MOST_GRAINS, &r->scene.grains, error);
    case STEPS:
        return whole_number(flag, value, 0, MOST_STEPS, &r->steps, error);
    case FRAME_EVERY:
        return whole_number(flag, value, 1, MOST_STEPS, &r->frame_every, error);
    case SNAPSHOT_EVERY:
        return whole_number(flag, value, 1, MOST_STEPS, &r->snapshot_every, error);
    case THREADS:
        return small_number(flag, value, 1, &r->threads, error);
    case PIN_FROM:
        r->pin_from = UNPINNED;
        return strcmp(value, "none") == 0 || small_number(flag, value, 0, &r->pin_from, error);
    case SECONDS:
        r->seconds = strtod(value, &end);
        return (end != value && !*end && r->seconds >= 0 && isfinite(r->seconds)) ||
               refuse(error, "%s: '%s' is not a time in seconds", flag, value);
    case SET:
        return add_option(r, value, error);
    case BACKEND:
        return strcmp(value, "cpu") == 0 ||
               refuse(error,
                      "%s: '%s' is not for this driver; simulate and contacts take cpu or opencl",
                      flag, value);
    case RANKS:
        return only_choice(flag, value, "1", error);
    default:
        return refuse(error, "%s: this driver runs on one rank; ranks need simulation-mpi", flag);
    }
}

static bool take_switch(request *r, const char *word) {
    bool *on = strcmp(word, "--json") == 0                              ? &r->json
               : strcmp(word, "--describe") == 0                        ? &r->describe
               : strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 ? &r->help
                                                                        : NULL;
    if (on) {
        *on = true;
    } else if (strcmp(word, "--no-verify") == 0) {
        r->verify = false;
    } else {
        return false;
    }
    return true;
}

// The value follows an equals sign, or is the next argument.
static bool take_flag(request *r, int count, char **arguments, int *at, failure *error) {
    const char *word = arguments[*at];
    size_t length = strcspn(word, "=");
    for (int which = 0; flags[which]; which++) {
        if (strlen(flags[which]) != length || strncmp(word, flags[which], length) != 0) {
            continue;
        }
        if (!word[length] && *at + 1 == count) {
            return refuse(error, "%s needs a value", word);
        }
        return take_value(r, which, word[length] ? word + length + 1 : arguments[++*at], error);
    }
    const char *nearest = nearest_name(word, flags);
    return nearest ? refuse(error, "there is no flag %s; did you mean %s?", word, nearest)
                   : refuse(error, "there is no flag %s; see --help", word);
}

bool request_parse(request *r, int count, char **arguments, failure *error) {
    *r = (request){.threads = 1, .seconds = 1, .verify = true, .steps = DEFAULT_STEPS};
    r->scene.options = &r->options;
    for (int i = 0; i < count; i++) {
        const char *word = arguments[i];
        if (word[0] != '-' && r->scene.name) {
            return refuse(error, "'%s' would be a second scene, after '%s'", word, r->scene.name);
        }
        if (word[0] != '-') {
            r->scene.name = word;
        } else if (!take_switch(r, word) && !take_flag(r, count, arguments, &i, error)) {
            return false;
        }
    }
    r->scene.law = r->variants[LAW];
    return r->scene.name || r->help || r->describe ||
           refuse(error, "no scene is given; see --help");
}

bool request_check_saving(const request *r, bool simulates, const char *without_snapshots,
                          failure *error) {
    const char *of_snapshots = r->resume           ? flags[RESUME]
                               : r->snapshot       ? flags[SNAPSHOT]
                               : r->snapshot_every ? flags[SNAPSHOT_EVERY]
                                                   : NULL;
    if (!simulates && (of_snapshots || r->frame_every)) {
        return refuse(error, "%s is only for simulate",
                      of_snapshots ? of_snapshots : flags[FRAME_EVERY]);
    }
    if (of_snapshots && without_snapshots) {
        return refuse(error,
                      "%s cannot be used with %s: snapshots need one process on the CPU, "
                      "which may have any number of --threads",
                      of_snapshots, without_snapshots);
    }
    if (r->frame_every && !r->out) {
        return refuse(error, "--frame-every needs --out DIR, where the frames go");
    }
    if (r->snapshot_every && !r->snapshot) {
        return refuse(error, "--snapshot-every needs --snapshot FILE");
    }
    return !(r->snapshot && r->resume && r->steps == 0) ||
           refuse(error, "--snapshot: with --steps 0 it would only be a copy of %s", r->resume);
}

void request_free(request *r) {
    for (int i = 0; i < r->options.count; i++) {
        free((char *)r->options.items[i].name);
    }
    free((option *)r->options.items);
}
