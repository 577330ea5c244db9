#include "sim/scene/read/packing.h"
#include "tests/fuzz/input.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const columns[] = {"type", "x", "y", "z", NULL};
    const char *path = input_file("packing", data, size);
    for (int form = 0; form < 3; form++) {
        failure error = {0};
        packing found;
        packing_request request = {.columns = form == 1 ? columns : NULL, .oriented = form == 2};
        if (!packing_read(path, &request, &found, &error)) {
            expect_refusal(&error, path);
        }
        packing_free(&found);
    }
    return 0;
}
