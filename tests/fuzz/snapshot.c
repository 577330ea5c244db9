#include "sim/output/snapshot.h"
#include "support/files.h"
#include "support/hash.h"
#include "tests/fuzz/input.h"

#include <stdlib.h>
#include <string.h>

// With the right checksum, or no change would get past it.
static const char *sealed_file(const uint8_t *data, size_t size) {
    size_t count = size / sizeof(uint64_t);
    uint64_t *words = memcpy(allocate(count + 1, sizeof *words), data, size);
    uint64_t checksum = HASH_START;
    for (size_t i = 0; i + 1 < count; i++) {
        checksum = hash_word(checksum, words[i]);
    }
    words[count > 0 ? count - 1 : 0] = checksum;
    const char *path = input_file("snapshot", words, size);
    free(words);
    return path;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *path = sealed_file(data, size);
    scene_request request = {.name = SOURCE_DIR "/tests/output/slope.yaml",
                             .options = &(option_list){0}};
    failure error = {0};
    scene *s = allocated(scene_read(&request, &error));
    snapshot from;
    if (snapshot_read(path, s, &from, &error)) {
        recipe r = recipe_default(s->kind, 1);
        r.integrator = from.integrator;
        simulation *sim = simulation_create(s, &r);
        run_state_resume(sim, from.memory);
        simulation_advance(sim, 2, &error); // it may stop, but not crash
        simulation_destroy(sim);
    } else {
        expect_refusal(&error, path);
    }
    free(from.memory);
    scene_free(s);
    return 0;
}
