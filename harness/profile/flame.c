// Each call is a box as wide as its share of the samples, on top of its caller. Places are in
// percent, so that the graph fits any page, and the page's script can zoom by changing only them.
#include "harness/profile/pictures.h"

#include "harness/report/output/escape.h"
#include "support/hash.h"

enum { WIDTH = 1200, ROW = 18 };
static const double NARROWEST = 0.0005; // share of a box that is drawn

typedef struct {
    FILE *out;
    double samples;
    int rows;
} drawing;

static bool is_drawn(const drawing *d, const call_node *call) {
    return (double)call->samples >= NARROWEST * d->samples;
}

// NOLINTNEXTLINE(misc-no-recursion): calls form a tree
static int rows_of(const drawing *d, const call_node *call) {
    int above = 0;
    for (size_t i = 0; i < call->callees.count; i++) {
        int rows = is_drawn(d, call->callees.at[i]) ? rows_of(d, call->callees.at[i]) : 0;
        above = rows > above ? rows : above;
    }
    return above + 1;
}

// Orange for a call, and blue for an inlined function. The shade only sets neighbours apart.
static unsigned colour_of(const call_node *call, const char *name) {
    unsigned shade = (unsigned)(hash_text(HASH_START, name) % 40);
    return call->inlined ? 0x8EC0EAU + (shade << 16) + (shade / 2 << 8)
                         : 0xF5A850U + (shade << 8) + shade;
}

// NOLINTNEXTLINE(misc-no-recursion): calls form a tree
static void draw_call(const drawing *d, const call_node *call, long samples_before, int row) {
    const char *name = call->function ? call->function->name : "all threads";
    double percent = 100 * (double)call->samples / d->samples;
    fprintf(d->out, "<svg x=\"%.4f%%\" width=\"%.4f%%\" y=\"%d\" height=\"%d\"><title>",
            100 * (double)samples_before / d->samples, percent, (d->rows - 1 - row) * ROW, ROW);
    write_html(d->out, name);
    fprintf(d->out,
            "%s: %.1f%%, %ld samples</title><rect width=\"100%%\" height=\"100%%\" "
            "fill=\"#%06x\" stroke=\"white\"/>",
            call->inlined ? " (inlined)" : "", percent, call->samples, colour_of(call, name));
    MARKUP(d->out, "<text x=\"4\" y=\"13\">%</text></svg>\n", name);
    for (size_t i = 0; i < call->callees.count; i++) {
        const call_node *callee = call->callees.at[i];
        if (is_drawn(d, callee)) {
            draw_call(d, callee, samples_before, row + 1);
        }
        samples_before += callee->samples;
    }
}

void write_flame_graph(FILE *out, const sample_sums *sums, const char *reason) {
    drawing d = {out, (double)sums->root.samples};
    d.rows = rows_of(&d, &sums->root);
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"flame\" width=\"%d\" height=\"%d\" "
            "font-family=\"sans-serif\" font-size=\"12\">\n",
            WIDTH, d.rows * ROW);
    if (sums->root.samples) {
        draw_call(&d, &sums->root, 0, 0);
    } else {
        MARKUP(out, "<text x=\"4\" y=\"13\">No samples: %</text>\n", reason);
    }
    fputs("</svg>\n", out);
}
