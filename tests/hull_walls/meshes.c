#include "tests/hull_walls/meshes.h"

#include "kernels/core/random.h"

#include <stdio.h>

static void write_point(FILE *out, vec3 p) {
    fprintf(out, "[%.17g, %.17g, %.17g], ", p.x, p.y, p.z);
}

static void write_cells(FILE *out, int first, int cells, random_source *random) {
    for (int cell = 0; cell < cells * cells; cell++) {
        int low = first + cell / cells * (cells + 1) + cell % cells;
        const int around[4] = {low, low + 1, low + cells + 2, low + cells + 1};
        int start = random_between(random, -1, 1) < 0;
        for (int k = start; k < 4; k += 2) {
            int turn = random_between(random, -1, 1) < 0;
            fprintf(out, "[%d, %d, %d], ", around[k], around[(k + 1 + turn) % 4],
                    around[(k + 2 - turn) % 4]);
        }
    }
}

char *mesh_entry(const parallelogram *faces, int count, const char *keys) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    random_source random = {1};
    fputs("  - {shape: mesh, fixed: true, vertices: [", out);
    for (const parallelogram *f = faces; f < faces + count; f++) {
        for (int i = 0; i <= f->cells; i++) {
            for (int k = 0; k <= f->cells; k++) {
                vec3 row = vec3_add_scaled(f->corner, (double)i / f->cells, f->u);
                write_point(out, vec3_add_scaled(row, (double)k / f->cells, f->v));
            }
        }
    }
    fputs("], triangles: [", out);
    for (int f = 0, first = 0; f < count; f++) {
        write_cells(out, first, faces[f].cells, &random);
        first += (faces[f].cells + 1) * (faces[f].cells + 1);
    }
    fprintf(out, "], %s}\n", keys);
    fclose(out);
    return text;
}

void box_faces(vec3 half, int cells, int more, parallelogram faces[6]) {
    const vec3 sides[3] = {{2 * half.x, 0, 0}, {0, 2 * half.y, 0}, {0, 0, 2 * half.z}};
    for (int f = 0; f < 6; f++) {
        faces[f] = (parallelogram){vec3_add_scaled(vec3_negate(half), f >= 3, sides[f % 3]),
                                   sides[(f + 1) % 3], sides[(f + 2) % 3], cells + f * more};
    }
}

char *box_entry(vec3 half, const char *keys) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fputs("  - {shape: polyhedron, vertices: [", out);
    for (int c = 0; c < 8; c++) {
        write_point(out, vec3_times(half, (vec3){c & 1 ? 1 : -1, c & 2 ? 1 : -1, c & 4 ? 1 : -1}));
    }
    fprintf(out, "], %s}\n", keys);
    fclose(out);
    return text;
}
