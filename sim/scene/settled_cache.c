// An entry is a header, the census, the bodies, their history, and a checksum of all these, in this
// machine's own layout. Its name is the hash of what it was computed from.
#include "sim/settled_cache.h"

#include "kernels/core/memory.h"
#include "sim/law_settings.h"
#include "sim/process/census.h"
#include "support/files.h"
#include "support/hash.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

enum { FORMAT_VERSION = 3 };

typedef struct {
    uint64_t key;
    double time;
    int32_t body_count, record_count;
} entry_header;

// One tile's hash, so that a packing of any number of tiles settles only once.
static uint64_t key_of(const scene *s) {
    uint64_t versions[] = {FORMAT_VERSION, SETTLED_MODEL_VERSION, sizeof(scene_body),
                           law_fingerprint(s)};
    const char *given = getenv("DEMBENCH_TILE_HASH");
    return hash_bytes(given ? strtoull(given, NULL, 16) : scene_tile_hash(s), versions,
                      sizeof versions);
}

static size_t census_bytes(const scene *s, const entry_header *header) {
    return census_size(s, header->body_count) * sizeof(int32_t);
}

static size_t checked_bytes(const scene *s, const entry_header *header) {
    return sizeof *header + census_bytes(s, header) +
           (size_t)header->body_count * sizeof(scene_body) +
           (size_t)header->record_count * history_record_size(s->history.layout);
}

static bool is_sound(const char *bytes, size_t size, uint64_t key, const scene *s) {
    entry_header header;
    uint64_t checksum = 0;
    if (size < sizeof header + sizeof checksum) {
        return false;
    }
    memcpy(&header, bytes, sizeof header);
    size -= sizeof checksum;
    memcpy(&checksum, bytes + size, sizeof checksum);
    return header.key == key && header.body_count >= 0 && header.record_count >= 0 &&
           size == checked_bytes(s, &header) && checksum == hash_bytes(HASH_START, bytes, size);
}

static bool read_entry(scene *s, const char *path, uint64_t key) {
    failure ignored;
    size_t size = 0;
    char *bytes = file_read(path, &size, &ignored);
    bool sound = bytes && is_sound(bytes, size, key, s);
    entry_header header;
    if (sound) {
        memcpy(&header, bytes, sizeof header);
        sound = census_restore(s, (const void *)(bytes + sizeof header), header.body_count);
    }
    if (sound) {
        const char *bodies = bytes + sizeof header + census_bytes(s, &header);
        size_t body_bytes = (size_t)s->body_count * sizeof *s->bodies;
        memcpy(s->bodies, bodies, body_bytes);
        history_free(&s->history);
        history_reserve(&s->history, header.record_count);
        s->history.count = header.record_count;
        memcpy(s->history.records, bodies + body_bytes,
               (size_t)s->history.count * history_record_size(s->history.layout));
        s->time = header.time;
    }
    free(bytes);
    return sound;
}

static bool write_entry(const scene *s, const char *path, uint64_t key, failure *error) {
    entry_header header = {key, s->time, s->body_count, s->history.count};
    size_t size = checked_bytes(s, &header);
    char *bytes = allocate(size + sizeof(uint64_t), 1);
    char *end = mempcpy(bytes, &header, sizeof header);
    int32_t *census = census_take(s);
    end = mempcpy(end, census, census_bytes(s, &header));
    free(census);
    end = mempcpy(end, s->bodies, (size_t)s->body_count * sizeof *s->bodies);
    if (s->history.count > 0) {
        memcpy(end, s->history.records,
               (size_t)s->history.count * history_record_size(s->history.layout));
    }
    uint64_t checksum = hash_bytes(HASH_START, bytes, size);
    memcpy(bytes + size, &checksum, sizeof checksum);
    bool stored = file_write(path, bytes, size + sizeof checksum, error);
    free(bytes);
    return stored;
}

char *settled_cache_folder(void) {
    static const char *const places[][2] = {
        {"DEMBENCH_CACHE", ""}, {"XDG_CACHE_HOME", "/dembench"}, {"HOME", "/.cache/dembench"}};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        const char *base = getenv(places[i][0]);
        if (base && base[0]) {
            return formatted("%s%s", base, places[i][1]);
        }
    }
    return NULL;
}

// Closing the descriptor, or dying, releases the lock. Where locks do not work, as on some network
// file systems, each process computes the state itself, and the atomic write keeps that safe.
static int lock_entry(const char *path) {
    char *lock_path = formatted("%s.lock", path);
    int lock = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    free(lock_path);
    while (lock >= 0 && flock(lock, LOCK_EX) != 0 && errno == EINTR) {
    }
    return lock;
}

static void warn_not_cached(scene *s, const char *cause) {
    scene_warn(s, "the settled scene was not cached, so it will be settled again: %s", cause);
}

static bool settle_into(scene *s, const char *folder, settle_function settle, void *context,
                        failure *error) {
    uint64_t key = key_of(s);
    char *path = formatted("%s/%016" PRIx64 ".settled", folder, key);
    bool ok = read_entry(s, path, key);
    if (!ok) {
        failure trouble = {0};
        bool usable = folder_make(folder, &trouble);
        int lock = usable ? lock_entry(path) : -1;
        ok = read_entry(s, path, key); // another process may have held the lock
        if (!ok) {
            ok = settle(s, context, error);
            if (ok && !(usable && write_entry(s, path, key, &trouble))) {
                warn_not_cached(s, trouble.message);
            }
        }
        if (lock >= 0) {
            close(lock);
        }
    }
    free(path);
    return ok;
}

bool scene_settle_cached(scene *s, settle_function settle, void *context, failure *error) {
    if (s->settle == 0) {
        return true;
    }
    char *folder = settled_cache_folder();
    if (!folder) {
        warn_not_cached(s, "none of DEMBENCH_CACHE, XDG_CACHE_HOME and HOME is set");
    }
    bool ok = folder ? settle_into(s, folder, settle, context, error) : settle(s, context, error);
    free(folder);
    if (ok) {
        s->settle = 0;
    }
    return ok;
}
