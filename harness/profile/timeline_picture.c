#include "harness/profile/pictures.h"

#include "harness/report/output/escape.h"
#include "harness/report/output/numbers.h"

#include <math.h>
#include <string.h>

enum {
    MOST_SLICES = 8000, // more would make the page slow
    PIXELS_FOR_A_SLICE = 14,
    LEAST_WIDTH = 1100,
    LABEL_WIDTH = 76,
    TICK_SPACING = 150,
    ROW = 22,
};

typedef struct {
    const char *stage;
    long thread;
    double begin, seconds;
} slice;

typedef LIST(slice) slice_list;

static slice_list slices_of(pool *memory, const json_t *trace) {
    const json_t *events = json_object_get(trace, "traceEvents");
    slice_list slices = {0};
    for (size_t i = 0; i < json_array_size(events); i++) {
        const json_t *event = json_array_get(events, i);
        if (strcmp(json_get_text(event, "ph", ""), "X") == 0) {
            APPEND(memory, slices,
                   (slice){json_get_text(event, "name", ""), json_get_integer(event, "tid", 1) - 1,
                           1e-6 * json_get_number(event, "ts", 0),
                           1e-6 * json_get_number(event, "dur", 0)});
        }
    }
    return slices;
}

// The page's style sheet has a colour for each stage.
static void write_legend(FILE *out, pool *memory, slice_list slices) {
    json_t *seen = json_object();
    fputs("<p class=legend>", out);
    for (size_t i = 0; i < slices.count; i++) {
        const char *stage = slices.at[i].stage;
        if (!json_object_get(seen, stage)) {
            MARKUP(out, "<span><i class=\"%\"></i>%</span> ", slug_of(memory, stage), stage);
            json_object_set_new(seen, stage, json_true());
        }
    }
    json_decref(seen);
}

static void write_axes(FILE *out, pool *memory, long threads, double width, double seconds) {
    for (long thread = 0; thread < threads; thread++) {
        fprintf(out, "<text y=%ld>thread %ld</text>", thread * ROW + 14, thread);
    }
    double least = seconds * TICK_SPACING / width;
    double decade = pow(10, floor(log10(least)));
    double tick = decade * (least > 5 * decade ? 10 : least > 2 * decade ? 5 : 2);
    for (int i = 0; i * tick < seconds; i++) {
        double x = LABEL_WIDTH + width * i * tick / seconds;
        fprintf(out, "<path d=\"M%.1f %ldv16\"/><text x=%.1f y=%ld>%s</text>", x, threads * ROW,
                x + 4, threads * ROW + 14, value_in(memory, i * tick, UNIT_SECONDS));
    }
}

void write_timeline(FILE *out, pool *memory, const json_t *trace) {
    slice_list slices = slices_of(memory, trace);
    long threads = 0;
    double whole = 0;
    for (const slice *s = slices.at; s && s < slices.at + slices.count; s++) {
        threads = s->thread >= threads ? s->thread + 1 : threads;
        whole = fmax(whole, s->begin + s->seconds);
    }
    if (!(whole > 0) || threads == 0) {
        return;
    }
    double drawn = fmin((double)slices.count, MOST_SLICES);
    double seconds = whole * drawn / (double)slices.count;
    double width = fmax(LEAST_WIDTH, PIXELS_FOR_A_SLICE * drawn / (double)threads);
    write_legend(out, memory, slices);
    fprintf(out, "<div class=scroll><svg class=timeline width=%.0f height=%ld>\n",
            LABEL_WIDTH + width, (threads + 1) * ROW);
    write_axes(out, memory, threads, width, seconds);
    for (const slice *s = slices.at; s < slices.at + slices.count; s++) {
        if (s->begin < seconds) {
            fprintf(out, "<rect x=%.2f width=%.2f y=%ld height=%d ",
                    LABEL_WIDTH + width * s->begin / seconds, width * s->seconds / seconds,
                    s->thread * ROW, ROW - 2);
            MARKUP(out, "class=\"%\"><title>%: %</title></rect>\n", slug_of(memory, s->stage),
                   s->stage, value_in(memory, s->seconds, UNIT_SECONDS));
        }
    }
    fputs("</svg></div>\n", out);
    if (seconds < whole) {
        MARKUP(out, "<p class=caption>These are the first % of %.\n",
               value_in(memory, seconds, UNIT_SECONDS), value_in(memory, whole, UNIT_SECONDS));
    }
}
