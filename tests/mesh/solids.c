#include "tests/mesh/solids.h"

#include "support/files.h"

#include <stdio.h>

char *cube_text(double side, int cuts) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    int squares = 6 * cuts * cuts;
    fputs("shape: mesh, vertices: [", out);
    for (int i = 0; i < 4 * squares; i++) {
        int face = i / 4 % 6;
        int column = i / 24 % cuts + (i & 1);
        int row = i / 24 / cuts + (i >> 1 & 1);
        double at[3];
        at[face % 3] = face < 3 ? -0.5 : 0.5;
        at[(face + 1) % 3] = (double)column / cuts - 0.5;
        at[(face + 2) % 3] = (double)row / cuts - 0.5;
        fprintf(out, "%s[%.17e, %.17e, %.17e]", i ? ", " : "", side * at[0], side * at[1],
                side * at[2]);
    }
    fputs("], triangles: [", out);
    for (int v = 0; v < 4 * squares; v += 4) {
        fprintf(out, "%s[%d, %d, %d], [%d, %d, %d]", v ? ", " : "", v, v + 1, v + 3, v, v + 3,
                v + 2);
    }
    fputs("]", out);
    fclose(out);
    return text;
}
