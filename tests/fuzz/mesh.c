// Through the readers of mesh files, and on into a mesh and a hull.
#include "sim/scene/read/mesh_file.h"
#include "tests/fuzz/input.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *name = memmem(data, size, "ply", 3)    ? "mesh.ply"
                       : memmem(data, size, "OFF", 3)  ? "mesh.off"
                       : memmem(data, size, "\nf ", 3) ? "mesh.obj"
                                                       : "mesh.stl";
    const char *path = input_file(name, data, size);
    failure error = {0};
    triangle_soup soup;
    if (!mesh_file_read(path, &soup, &error)) {
        expect_refusal(&error, path);
        return 0;
    }
    const char *why = NULL;
    shape_free(shape_mesh(&soup, &why));
    shape_free(shape_moving_mesh(&soup, &why));
    shape_free(shape_polyhedron(soup.points, soup.point_count, &why));
    soup_free(&soup);
    return 0;
}
