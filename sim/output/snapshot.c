// The file is a row of 64-bit little-endian words. The `pass` functions both write and read them,
// so the two cannot drift apart.
#include "sim/output/snapshot.h"

#include "kernels/contact/shape_pairs.h"
#include "sim/process/census.h"
#include "support/files.h"
#include "support/hash.h"

#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

static const char magic[] = "DEMSNAP\n";

enum { WORD = 8, NAME_BYTES = 32, BODY_WORDS = 16, RECORD_WORDS = 6 };

typedef struct {
    FILE *file;
    bool writes;
    uint64_t checksum;
    int64_t words; // passed so far
    bool unsound;  // a word was missing, or a number out of range
} archive;

typedef struct {
    char magic[WORD];
    int64_t version;
    int64_t bodies, moving, records, values, step;
    double time;
    char integrator[NAME_BYTES + 1];
    scene_traits traits;
    // Since version 2.
    char law[NAME_BYTES + 1];
    int64_t history_rows, census_words;
    energy_ledger energy;
} header;

// A word as it lies in the file.
static void pass_bytes(archive *a, void *bytes) {
    size_t passed = a->writes ? fwrite(bytes, WORD, 1, a->file) : fread(bytes, WORD, 1, a->file);
    a->unsound |= passed != 1;
    uint64_t word;
    memcpy(&word, bytes, WORD);
    a->checksum = hash_word(a->checksum, le64toh(word));
    a->words++;
}

// Of an integer or a double.
static void pass_word(archive *a, void *value) {
    uint64_t word;
    memcpy(&word, value, WORD);
    word = htole64(word);
    pass_bytes(a, &word);
    word = le64toh(word);
    memcpy(value, &word, WORD);
}

static int64_t pass_integer(archive *a, int64_t value, int64_t least, int64_t most) {
    pass_word(a, &value);
    a->unsound |= value < least || value > most;
    return value < least || value > most ? least : value;
}

static void pass_number(archive *a, double *value) {
    pass_word(a, value);
    a->unsound |= !isfinite(*value);
}

static void pass_vector(archive *a, vec3 *v) {
    pass_number(a, &v->x);
    pass_number(a, &v->y);
    pass_number(a, &v->z);
}

// These two words begin every version.
static void pass_opening(archive *a, header *h) {
    pass_bytes(a, h->magic);
    pass_word(a, &h->version);
}

static void pass_balance(archive *a, energy_balance *e) {
    pass_number(a, &e->kinetic);
    pass_number(a, &e->potential);
    pass_number(a, &e->elastic);
    pass_number(a, &e->dissipated);
}

static void pass_header(archive *a, header *h) {
    h->bodies = pass_integer(a, h->bodies, 0, INT32_MAX);
    h->moving = pass_integer(a, h->moving, 0, h->bodies);
    h->records = pass_integer(a, h->records, 0, INT32_MAX);
    h->values = pass_integer(a, h->values, 0, INT16_MAX);
    h->step = pass_integer(a, h->step, 0, INT64_MAX / 2);
    pass_number(a, &h->time);
    for (int i = 0; i < NAME_BYTES; i += WORD) {
        pass_bytes(a, h->integrator + i);
    }
    for (trait which = 0; which < (h->version == 1 ? TRAIT_DT + 1 : TRAITS); which++) {
        pass_word(a, &h->traits.sums[which]);
        pass_word(a, &h->traits.sizes[which]);
    }
    if (h->version == 1) {
        h->history_rows = 1;
        return;
    }
    for (int i = 0; i < NAME_BYTES; i += WORD) {
        pass_bytes(a, h->law + i);
    }
    h->history_rows = pass_integer(a, h->history_rows, 1, MOST_HISTORY_ROWS + 1);
    h->census_words = pass_integer(a, h->census_words, 0, UINT32_MAX);
    energy_ledger *e = &h->energy;
    e->begun = pass_integer(a, e->begun, 0, 1);
    pass_balance(a, &e->start);
    pass_balance(a, &e->now);
    pass_number(a, &e->springs);
    pass_number(a, &e->most_released);
}

static void pass_body(archive *a, const scene *s, scene_body *body) {
    quat *q = &body->orientation;
    pass_vector(a, &body->position);
    pass_number(a, &q->w);
    pass_number(a, &q->x);
    pass_number(a, &q->y);
    pass_number(a, &q->z);
    pass_vector(a, &body->velocity);
    pass_vector(a, &body->spin);
    pass_vector(a, &body->pivot);
    double beyond[3];
    periods_beyond(s, body->position, beyond);
    a->unsound |= !(fabs(quat_dot(*q, *q) - 1) < 1e-6) ||
                  !(fabs(beyond[0]) + fabs(beyond[1]) + fabs(beyond[2]) < 1e6);
}

static void pass_record(archive *a, const scene *s, history_record *one) {
    one->a = (int32_t)pass_integer(a, one->a, 0, s->body_count - 1);
    one->b = (int32_t)pass_integer(a, one->b, 0, s->body_count - 1);
    for (int k = 0; k < 3; k++) {
        one->periods[k] = (int8_t)pass_integer(a, one->periods[k], -1, 1);
    }
    const scene_body *first = &s->bodies[one->a];
    const scene_body *second = &s->bodies[one->b];
    bool has_site =
        shape_pairs[s->kind][s->shapes[(first->fixed ? first : second)->shape]->kind].multi_point;
    int64_t most = has_site ? SITE_ELSEWHERE - 1 : 0;
    one->site = (int32_t)pass_integer(a, one->site, -most, most);
    for (int k = 0; k < 3 * s->history.layout.rows; k++) {
        pass_number(a, &one->values[k]);
    }
    a->unsound |= one->a == one->b || (first->fixed && second->fixed);
}

static int64_t memory_words(const header *h) {
    return h->moving * (LOAD_VALUES + h->values);
}

static void pass_census(archive *a, const header *h, int32_t *census) {
    for (int64_t i = 0; i < h->census_words; i++) {
        census[i] = (int32_t)pass_integer(a, census[i], 0, INT32_MAX);
    }
}

static void pass_state(archive *a, const header *h, scene *s, double *memory) {
    for (int id = 0; id < s->body_count; id++) {
        pass_body(a, s, &s->bodies[id]);
    }
    for (int64_t i = 0; i < memory_words(h); i++) {
        pass_number(a, &memory[i]);
    }
    for (int i = 0; i < s->history.count; i++) {
        pass_record(a, s, history_at(&s->history, i));
    }
}

typedef struct {
    header header;
    scene state;
    double *memory;
} contents;

static void print_snapshot(FILE *out, void *context) {
    contents *all = context;
    archive a = {.file = out, .writes = true, .checksum = HASH_START};
    pass_opening(&a, &all->header);
    pass_header(&a, &all->header);
    int32_t *census = census_take(&all->state);
    pass_census(&a, &all->header, census);
    free(census);
    pass_state(&a, &all->header, &all->state, all->memory);
    uint64_t checksum = a.checksum;
    pass_word(&a, &checksum);
}

bool snapshot_write(const char *path, const scene_traits *traits, const run_state *state, long step,
                    const energy_ledger *energy, failure *error) {
    const integrator_variant *integrator = state->integrator;
    const scene *s = &state->scene;
    contents all = {.state = *s, .memory = state->memory};
    all.header = (header){.version = SNAPSHOT_VERSION,
                          .bodies = s->body_count,
                          .moving = scene_moving_count(s),
                          .records = s->history.count,
                          .values = integrator->values,
                          .step = step,
                          .time = s->time,
                          .traits = *traits,
                          .history_rows = s->history.layout.rows,
                          .census_words = (int64_t)census_size(s, s->body_count),
                          .energy = *energy};
    snprintf(all.header.law, sizeof all.header.law, "%s", s->law->info.name);
    memcpy(all.header.magic, magic, WORD);
    snprintf(all.header.integrator, sizeof all.header.integrator, "%s", integrator->info.name);
    return file_print(path, print_snapshot, &all, true, error);
}

static bool refuse_damaged(const char *path, const char *sign, failure *error) {
    return refuse(error, "%s: the snapshot is damaged: %s", path, sign);
}

// Reads on to the end, and then comes back.
static bool checksum_holds(archive rest, int64_t words) {
    uint64_t word = 0;
    int64_t here = rest.words;
    while (rest.words < words - 1 && !rest.unsound) {
        pass_word(&rest, &word);
    }
    uint64_t checksum = rest.checksum;
    pass_word(&rest, &word);
    return !rest.unsound && word == checksum && fseeko(rest.file, here * WORD, SEEK_SET) == 0;
}

// Nothing in the file is believed, and nothing allocated for it, until it is known to be whole.
static bool read_header(archive *a, const char *path, header *h, failure *error) {
    pass_opening(a, h);
    if (memcmp(h->magic, magic, WORD) != 0) {
        return refuse(error, "%s: is not a snapshot; `simulate --snapshot FILE` writes one", path);
    }
    if (!a->unsound && (h->version < 1 || h->version > SNAPSHOT_VERSION)) {
        return refuse(error,
                      "%s: the snapshot has format version %" PRId64
                      ", and this release reads only up to %d",
                      path, h->version, SNAPSHOT_VERSION);
    }
    pass_header(a, h);
    int64_t words = a->words + h->census_words + h->bodies * BODY_WORDS + memory_words(h) +
                    h->records * (RECORD_WORDS + 3 * h->history_rows) + 1;
    struct stat status;
    if (a->unsound || fstat(fileno(a->file), &status) != 0 || status.st_size != words * WORD) {
        return refuse_damaged(path, "it is shorter or longer than it says", error);
    }
    return checksum_holds(*a, words) || refuse_damaged(path, "its checksum is wrong", error);
}

// The readers of version 1's time left out columns of a packing that are read now, so the start and
// the materials of such a scene may differ. Its state is in the snapshot all the same.
static const char *difference_from(const char *path, const header *h, scene *s) {
    bool same_law = h->version == 1 ? scene_has_usual_law(s)
                                    : strncmp(h->law, s->law->info.name, NAME_BYTES) == 0;
    if (!same_law) {
        return "its `law`";
    }
    scene_traits traits = scene_traits_of(s);
    const char *difference = scene_traits_difference(&traits, &h->traits, 0);
    unsigned of_columns =
        1U << TRAIT_ORIENTATIONS | 1U << TRAIT_VELOCITIES | 1U << TRAIT_SPINS | 1U << TRAIT_DENSITY;
    if (difference && h->version == 1 && s->has_packing &&
        !scene_traits_difference(&traits, &h->traits, of_columns)) {
        scene_warn(s,
                   "%s: the scene that wrote this snapshot differed in %s, as it would if a column "
                   "of its packing was not read then. The run goes on with today's materials",
                   path, difference);
        return NULL;
    }
    return difference                                  ? difference
           : h->history_rows != s->history.layout.rows ? "its law's history"
                                                       : NULL;
}

static bool restore_bodies(archive *a, const header *h, scene *s) {
    int32_t *census = allocate((size_t)h->census_words, sizeof *census);
    pass_census(a, h, census);
    bool ok = (size_t)h->census_words == census_size(s, (int)h->bodies) &&
              census_restore(s, census, (int)h->bodies);
    free(census);
    return ok;
}

// Tiles the scene, and gives it the bodies that the snapshot has.
static bool check_scene(archive *a, const char *path, const header *h, scene *s, failure *error) {
    const char *difference = difference_from(path, h, s);
    if (difference) {
        return refuse(error,
                      "%s: the snapshot is of another scene, with %" PRId64
                      " bodies, which differs from this one in %s. Give the scene, --shape, "
                      "--grains and --set of the run that wrote it",
                      path, h->bodies, difference);
    }
    scene_tile(s);
    return (restore_bodies(a, h, s) && h->moving == scene_moving_count(s)) ||
           refuse_damaged(path, "it miscounts the bodies", error);
}

static bool read_archive(archive *a, const char *path, scene *s, snapshot *from, failure *error) {
    header h = {0};
    if (!read_header(a, path, &h, error) || !check_scene(a, path, &h, s, error)) {
        return false;
    }
    failure unknown;
    from->integrator =
        (const integrator_variant *)variant_find(INTEGRATOR, h.integrator, s->kind, &unknown);
    if (!from->integrator || from->integrator->values != h.values) {
        return refuse(error, "%s: holds the state of an integrator '%s' that this build lacks",
                      path, h.integrator);
    }
    from->step = h.step;
    from->memory = allocate((size_t)memory_words(&h), sizeof *from->memory);
    from->energy = h.energy;
    history_free(&s->history);
    for (int64_t i = 0; i < h.records; i++) {
        history_add(&s->history, NULL);
    }
    s->time = h.time;
    s->settle = 0;
    pass_state(a, &h, s, from->memory);
    return !a->unsound || refuse_damaged(path, "it holds a value that no run can have", error);
}

bool snapshot_read(const char *path, scene *s, snapshot *from, failure *error) {
    *from = (snapshot){0};
    if (file_exists(path) && !file_is_plain(path)) {
        return refuse(error, "%s: is not a file; name the snapshot itself", path);
    }
    archive a = {.file = fopen(path, "rbe"), .checksum = HASH_START};
    if (!a.file) {
        return refuse(error, "%s: cannot be read: %s", path, strerror(errno));
    }
    bool ok = read_archive(&a, path, s, from, error);
    fclose(a.file);
    return ok;
}

bool snapshot_may_replace(const char *path, failure *error) {
    bool may = path[0] && path[strlen(path) - 1] != '/' && !file_exists(path);
    FILE *file = file_is_plain(path) ? fopen(path, "rbe") : NULL;
    if (file) {
        char start[WORD];
        may = memcmp(start, magic, fread(start, 1, WORD, file)) == 0;
        fclose(file);
    }
    return may || refuse(error, "%s: is not a snapshot, and will not be replaced by one", path);
}
