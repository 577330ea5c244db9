#include "tests/report/synthetic.h"

static const char *const overlaps[] = {"clipping",
                                       "brute",
                                       "bounding-sphere",
                                       "projection",
                                       "separating-plane",
                                       "closest-feature",
                                       "sign-mask",
                                       "tracked",
                                       "penalty",
                                       "hybrid",
                                       "tree",
                                       "sextic"};

static void add_variants(synthetic *out) {
    static const char *const builds[] = {"scalar", "avx2", "avx512"};
    for (int v = 0; v < 12; v++) {
        synthetic_add(out, "twelve variants", 6e-3 / pow(1.55, v),
                      "{`overlap`: `%s`, `approximate`: %s}", overlaps[v],
                      v == 8 ? "true" : "false");
    }
    synthetic_add(out, "twelve variants", 1.2e-3, "{`overlap`: `libccd`, `peer`: true}");
    synthetic_add(
        out, "twelve variants", 0,
        "{`overlap`: `broken`, `status`: `wrong`, `reason`: `frame 3, pair 1-2 differs`}");
    for (int v = 2; v < 6; v++) {
        for (int b = 0; b < 3; b++) {
            synthetic_add(out, "builds", 4e-3 / v / (1 + 0.2 * b * v),
                          "{`overlap`: `%s`, `build`: `%s`, `work`: {`rejected`: %d}, `published`: "
                          "[{`source`: `A paper`, `label`: `projection`, `quantity`: "
                          "`rejected_share`, `value`: 0.25, `overlap`: `projection`}]}",
                          overlaps[v], builds[b], 250 * v);
        }
    }
}

static void add_scaling(synthetic *out) {
    for (int v = 0; v < 12; v++) {
        double serial = 0.002 + 0.004 * v;
        synthetic_add(out, "wide scaling", 1e-2,
                      "{`overlap`: `%s`, `build`: `avx2-serial`, `baseline`: true}", overlaps[v]);
        for (int threads = 1; threads <= 128; threads *= 2) {
            synthetic_add(out, "wide scaling", 1e-2 * (serial + (1 - serial) / threads),
                          "{`overlap`: `%s`, `threads`: %d}", overlaps[v], threads);
        }
    }
    static const char published[] =
        "[{`source`: `A paper`, `quantity`: `speedup`, `value`: 1.6, `threads`: 2},"
        "{`source`: `A paper`, `quantity`: `speedup`, `value`: 2.7, `threads`: 8},"
        "{`source`: `A paper`, `quantity`: `speedup`, `value`: 2.3, `threads`: 4},"
        "{`source`: `A paper`, `quantity`: `updates_per_second`, `value`: 44000, `threads`: 1}]";
    for (int threads = 0; threads <= 8; threads += threads ? threads : 1) {
        double seconds = threads ? 1e-3 * (0.1 + 0.9 / threads) : 1e-3;
        synthetic_add(
            out, "whole step", seconds,
            "{`measure`: `step`, `threads`: %d, `baseline`: %s, `build`: `avx2%s`, "
            "`published`: %s, `stages`: {`broadphase`: %g, `overlap`: %g, `force`: %g, "
            "`summation`: %g, `integrator`: %g}, `warnings`: [`The CPU's frequency varies.`]}",
            threads ? threads : 1, threads ? "false" : "true", threads ? "" : "-serial", published,
            0.15 * seconds, 0.45 * seconds, 0.2 * seconds, 0.1 * seconds, 0.1 * seconds);
    }
    for (int ranks = 1; ranks <= 16; ranks *= 2) {
        synthetic_add(out, "weak", 1e-3 * (1 + 0.25 * log2(ranks) / 4),
                      "{`measure`: `step`, `ranks`: %d, `grains`: %d}", ranks, 1000 * ranks);
    }
}

static void add_sweeps(synthetic *out) {
    for (int grains = 50; grains <= 204800; grains *= 4) {
        static const char format[] = "{`measure`: `broadphase`, `broadphase`: `%s`, `grains`: %d, "
                                     "`peak_memory_bytes`: %d}";
        synthetic_add(out, "sizes", 1e-10 * grains * grains, format, "all-pairs", grains,
                      3000000 + 300 * grains);
        synthetic_add(out, "sizes", 5e-8 * grains, format, "link-cell", grains,
                      3000000 + 500 * grains);
    }
    for (int corners = 4; corners <= 256; corners *= 2) {
        static const char format[] =
            "{`overlap`: `%s`, `options`: {`corners`: %d}, `scene_hash`: `c%d`}";
        synthetic_add(out, "corners", 1e-6 * corners * corners, format, "brute", corners, corners);
        synthetic_add(out, "corners", 1e-4 * pow(corners, 0.1), format, "closest-feature", corners,
                      corners);
    }
    for (int i = 0; i < 6; i++) {
        synthetic_add(out, "skin", 1e-4 * (1 + 0.1 * (i - 2) * (i - 2)),
                      "{`measure`: `step`, `options`: {`skin`: %g}}", 0.05 * i);
    }
}

static void add_problems(synthetic *out) {
    synthetic_add(out, "shapes", 2e-4, "{`measure`: `step`}");
    synthetic_add(out, "shapes", 5e-5,
                  "{`measure`: `step`, `shape`: `sphere`, `overlap`: `fused`}");
    synthetic_add(out, "shapes", 1.6e-4,
                  "{`measure`: `step`, `shape`: `sphere`, `backend`: `lammps`, `peer`: true}");
    for (int jobs = 1; jobs <= 4; jobs *= 2) {
        synthetic_add(out, "jobs", 1e-3 * (0.1 + 0.9 * jobs / 4),
                      "{`measure`: `step`, `jobs`: %d, `threads`: %d}", jobs, 4 / jobs);
    }
}

void synthetic_gallery(synthetic *out) {
    add_variants(out);
    add_scaling(out);
    add_sweeps(out);
    add_problems(out);
}
